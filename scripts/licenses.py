"""Gathers the licences of all that is shipped with eboost.

licenses.py FOLDER
"""

import ctypes
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from fetch_scip import ROOT, SCIP, crate_folders

TEXTS = ROOT / "scripts" / "scip-licenses"


def scip_parts() -> list[str]:
    """The names and versions that SCIP gives for itself and for what it was built with."""
    scip, libc = ctypes.CDLL(str(SCIP / "lib" / "libscip.so")), ctypes.CDLL(None)
    libc.fopen.restype = ctypes.c_void_p
    instance = ctypes.c_void_p()
    scip.SCIPcreate(ctypes.byref(instance))
    scip.SCIPincludeDefaultPlugins(instance)
    with tempfile.NamedTemporaryFile("r") as listing:
        file = ctypes.c_void_p(libc.fopen(os.fsencode(listing.name), b"w"))
        scip.SCIPprintExternalCodes(instance, file)
        libc.fclose(file)
        parts = re.findall(r"^  (\S+ \S+)", listing.read(), re.MULTILINE)
    if not parts:
        sys.exit("error: SCIP's library lists none of its parts")
    version = f"{scip.SCIPmajorVersion()}.{scip.SCIPminorVersion()}.{scip.SCIPtechVersion()}"
    # The system's zlib is loaded at run time, whatever its version.
    return [f"SCIP {version}", *(part for part in parts if not part.startswith("ZLIB"))]


def copy_scip_licences(folder: Path) -> None:
    """Refuses a notice that has fallen behind the libraries, or behind the texts."""
    notice = (TEXTS / "NOTICE.txt").read_text()
    libraries = [re.split("[-.]", file.name)[0] for file in (SCIP / "lib").iterdir()]
    if missing := [part for part in libraries + scip_parts() if part not in notice]:
        sys.exit(f"error: add {', '.join(missing)} to {TEXTS / 'NOTICE.txt'}, with the licence")
    named = {"NOTICE.txt", *re.findall(r"\[(\S+)\]", notice)}
    if odd := named ^ {file.name for file in TEXTS.iterdir()}:
        sys.exit(f"error: {TEXTS} and its notice differ in {', '.join(sorted(odd))}")
    shutil.copytree(TEXTS, folder)


def copy_crate_licences(folder: Path, project: Path, *options: str) -> None:
    """Covers the crates that cargo links into a project when it is given these options."""
    command = ["cargo", "tree", *options, "--edges=normal,no-proc-macro", "--prefix=none"]
    tree = subprocess.check_output([*command, "--format={p} | {l}"], cwd=project, text=True)
    folders = crate_folders(project, *options)
    index = set()
    for line in tree.splitlines():
        (name, version, *_), terms = line.split(), line.rpartition(" | ")[2].removesuffix(" (*)")
        if name.startswith("eboost"):
            continue
        index.add(f"{name} {version}: {terms}\n")
        files = {
            file.name: file
            for file in folders[name, version[1:]].iterdir()
            if file.is_file() and re.match("licen|copy|notice|unlicen", file.name.lower())
        }
        # This licence names no holder, so SCIP's copy is every project's.
        if not files and terms == "Apache-2.0":
            files = {"LICENSE": TEXTS / "scip.txt"}
        if not files:
            sys.exit(f"error: the crate {name} {version} has no licence file to ship")
        own = folder / f"{name}-{version[1:]}"
        own.mkdir(parents=True, exist_ok=True)
        for target, file in files.items():
            shutil.copyfile(file, own / target)
    (folder / "INDEX.txt").write_text("".join(sorted(index)))


def copy_rust_licence(folder: Path) -> None:
    """The standard library is in the binary too. Its notice comes with rustup's toolchains."""
    sysroot = subprocess.check_output(["rustc", "--print=sysroot"], cwd=ROOT, text=True).strip()
    doc = Path(sysroot, "share", "doc", "rust")
    notice = doc / "COPYRIGHT-library.html"
    if not notice.exists():
        print(f"warning: there is no {notice}; add Rust's licence to pass this on", file=sys.stderr)
        return
    folder.mkdir()
    for file in [notice, *(doc / "licenses").glob("*")]:
        if file == notice or file.stem in notice.read_text(encoding="utf-8"):
            shutil.copyfile(file, folder / file.name)


def copy_licences(folder: Path) -> None:
    copy_scip_licences(folder / "scip")
    copy_crate_licences(folder / "crates", ROOT, "--features=scip")
    copy_rust_licence(folder / "rust")


if __name__ == "__main__":
    copy_licences(Path(sys.argv[1]))
