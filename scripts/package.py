"""Lays out a built eboost with SCIP, the manual and the licences, to run from any folder.

package.py install BINARY    under $DESTDIR$PREFIX
package.py uninstall
package.py dist BINARY       as a tarball in target/dist
"""

import os
import platform
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from fetch_scip import ROOT, SCIP
from licenses import copy_licences

OWNED = ["bin/eboost", "lib/eboost", "share/doc/eboost"]


def relocatable_binary(built: Path) -> bytes:
    """Cuts the checkout from the library search path, where others might plant a library later."""
    entry = b":" + os.fsencode(SCIP / "lib") + b"\0"
    binary = built.read_bytes()
    if binary.count(entry) != 1:
        sys.exit(f"error: {built} was not built with this checkout's SCIP; run `make build`")
    return binary.replace(entry, bytes(len(entry)))


def lay_out(built: Path, tree: Path) -> None:
    binary, lib, doc = (tree / path for path in OWNED)
    binary.parent.mkdir(parents=True)
    binary.write_bytes(relocatable_binary(built))
    binary.chmod(0o755)
    shutil.copytree(SCIP / "lib", lib, ignore=shutil.ignore_patterns("libscip.so"))
    shutil.copytree(ROOT / "docs", doc / "docs")
    (doc / "examples").mkdir()
    examples = [f"examples/{file.name}" for file in ROOT.glob("examples/*.json")]
    for name in ["README.md", "CHANGELOG.md", "LICENSE", "examples/power.py", *examples]:
        shutil.copyfile(ROOT / name, doc / name)
    copy_licences(doc / "licenses")


def uninstall(prefix: Path) -> None:
    binary, *folders = (prefix / path for path in OWNED)
    binary.unlink(missing_ok=True)
    for folder in filter(Path.exists, folders):
        shutil.rmtree(folder)


def install(built: Path, prefix: Path) -> None:
    with tempfile.TemporaryDirectory() as tree:
        lay_out(built, Path(tree))
        for path in OWNED:
            (prefix / path).parent.mkdir(parents=True, exist_ok=True)
        # Writing over the old files would crash an eboost that is running.
        uninstall(prefix)
        for path in OWNED:
            shutil.move(Path(tree, path), prefix / path)
    print(f"Installed {prefix / OWNED[0]}")


def anonymous(entry: tarfile.TarInfo) -> tarfile.TarInfo:
    entry.uid, entry.gid, entry.uname, entry.gname = 0, 0, "", ""
    entry.mode = 0o755 if entry.mode & 0o100 else 0o644
    return entry


def dist(built: Path) -> None:
    version = subprocess.check_output([built, "--version"], text=True).split()[-1]
    name = f"eboost-{version}-{platform.machine()}-linux"
    tarball = ROOT / "target" / "dist" / f"{name}.tar.gz"
    tarball.parent.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=tarball.parent) as scratch:
        tree, partial = Path(scratch, name), Path(scratch, tarball.name)
        lay_out(built, tree)
        with tarfile.open(partial, "w:gz", compresslevel=6) as archive:
            archive.add(tree, name, filter=anonymous)
        partial.replace(tarball)
    print(f"Wrote {tarball.relative_to(ROOT)}")


def main(action: str, built: str = "") -> None:
    if action == "dist":
        return dist(Path(built))
    prefix = Path(os.environ.get("DESTDIR", "") + os.path.expanduser(os.environ["PREFIX"]))
    try:
        if action == "install":
            install(Path(built), prefix)
        else:
            uninstall(prefix)
    except PermissionError as error:
        sys.exit(f"error: {error}; choose a PREFIX that you may write to")


if __name__ == "__main__":
    main(*sys.argv[1:])
