"""Lays out target/release/eboost with SCIP, the manual and the licences, to run from any folder.

package.py install | uninstall    under $DESTDIR$PREFIX
package.py dist                   as a tarball in target/dist
"""

import os
import platform
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from fetch_scip import ROOT, SCIP, crate_folders

BINARY = ROOT / "target" / "release" / "eboost"
NOTICE = ROOT / "scripts" / "scip-notice.txt"
OWNED = ["bin/eboost", "lib/eboost", "share/doc/eboost"]

# A crate that holds the text of every common licence. The wheel with SCIP has none of them.
LICENCE_TEXTS = """
[package]
name = "texts"
edition = "2024"
[lib]
path = "none.rs"
[dependencies]
spdx = "=0.13.8"
[workspace]
"""


def relocatable_binary() -> bytes:
    """Cuts the checkout from the library search path, where others might plant a library later."""
    entry = b":" + os.fsencode(SCIP / "lib") + b"\0"
    binary = BINARY.read_bytes()
    if binary.count(entry) != 1:
        sys.exit(f"error: {BINARY} was not built with this checkout's SCIP; run `make build`")
    return binary.replace(entry, bytes(len(entry)))


def copy_crate_licences(folder: Path) -> set[str]:
    """Returns the names of the licences that the crates in the binary are under."""
    command = ["cargo", "tree", "--features=scip", "--edges=normal,no-proc-macro", "--prefix=none"]
    tree = subprocess.check_output([*command, "--format={p} | {l}"], cwd=ROOT, text=True)
    folders = crate_folders(ROOT, "--features=scip")
    index, names = set(), set()
    for line in tree.splitlines():
        (name, version, *_), terms = line.split(), line.rpartition(" | ")[2].removesuffix(" (*)")
        if name.startswith("eboost"):
            continue
        index.add(f"{name} {version}: {terms}\n")
        names |= set(re.findall(r"[\w.-]+", terms)) - {"AND", "OR", "WITH"}
        own = folder / f"{name}-{version[1:]}"
        for file in folders[name, version[1:]].iterdir():
            if file.is_file() and re.match("licen|copy|notice|unlicen", file.name.lower()):
                own.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(file, own / file.name)
    (folder / "INDEX.txt").write_text("".join(sorted(index)))
    return names


def copy_licences(folder: Path) -> None:
    names = copy_crate_licences(folder / "crates")
    names |= set(re.findall(r"\[(\S+)\]", NOTICE.read_text()))
    shutil.copyfile(NOTICE, folder / "SCIP-NOTICE.txt")
    with tempfile.TemporaryDirectory() as project:
        Path(project, "Cargo.toml").write_text(LICENCE_TEXTS)
        texts = crate_folders(Path(project))["spdx", "0.13.8"] / "src" / "text"
    for name in names:
        # Each file is a raw string in Rust's syntax.
        literal = next(texts.glob(f"*/{name}")).read_bytes().strip()
        (folder / name).write_bytes(literal.removeprefix(b'r#"').removesuffix(b'"#'))


def lay_out(tree: Path) -> None:
    binary, lib, doc = (tree / path for path in OWNED)
    binary.parent.mkdir(parents=True)
    binary.write_bytes(relocatable_binary())
    binary.chmod(0o755)
    shutil.copytree(SCIP / "lib", lib, ignore=shutil.ignore_patterns("libscip.so"))
    shutil.copytree(ROOT / "docs", doc / "docs")
    (doc / "examples").mkdir()
    for name in ["README.md", "LICENSE", "examples/shared-negation.json"]:
        shutil.copyfile(ROOT / name, doc / name)
    copy_licences(doc / "licenses")


def uninstall(prefix: Path) -> None:
    binary, *folders = (prefix / path for path in OWNED)
    binary.unlink(missing_ok=True)
    for folder in filter(Path.exists, folders):
        shutil.rmtree(folder)


def install(prefix: Path) -> None:
    with tempfile.TemporaryDirectory() as tree:
        lay_out(Path(tree))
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


def dist() -> None:
    version = subprocess.check_output([BINARY, "--version"], text=True).split()[-1]
    name = f"eboost-{version}-{platform.machine()}-linux"
    tarball = ROOT / "target" / "dist" / f"{name}.tar.gz"
    tarball.parent.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=tarball.parent) as scratch:
        tree, partial = Path(scratch, name), Path(scratch, tarball.name)
        lay_out(tree)
        with tarfile.open(partial, "w:gz", compresslevel=6) as archive:
            archive.add(tree, name, filter=anonymous)
        partial.replace(tarball)
    print(f"Wrote {tarball.relative_to(ROOT)}")


def main(action: str) -> None:
    if action == "dist":
        return dist()
    prefix = Path(os.environ.get("DESTDIR", "") + os.path.expanduser(os.environ["PREFIX"]))
    try:
        {"install": install, "uninstall": uninstall}[action](prefix)
    except PermissionError as error:
        sys.exit(f"error: {error}; choose a PREFIX that you may write to")


if __name__ == "__main__":
    main(sys.argv[1])
