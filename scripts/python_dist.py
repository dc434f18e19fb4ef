"""Builds the Python source distribution (sdist), and from that a wheel with all its licences.

python_dist.py FOLDER [OPTION ...]    writes both to FOLDER; the options go to `maturin build`

The wheel is built from the sdist, so a file that the sdist lacks fails the build.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Union

from fetch_scip import ROOT
from licenses import copy_crate_licences, copy_rust_licence

TARGET = ROOT / "target"
# The same folder every time, so that cargo can reuse its last build.
SOURCE = TARGET / "sdist"


def run(module: str, *arguments: Union[str, Path], cwd: Path = ROOT) -> None:
    subprocess.run([sys.executable, "-m", module, *arguments], cwd=cwd, check=True)


def unpack_sdist(sdist: Path) -> None:
    shutil.rmtree(SOURCE, ignore_errors=True)
    SOURCE.mkdir(parents=True)
    subprocess.run(["tar", "xzf", sdist, "--strip-components=1", "-C", SOURCE], check=True)
    # An sdist gives every file the same old date, which would hide edits from cargo.
    for file in SOURCE.rglob("*"):
        original = ROOT / file.relative_to(SOURCE)
        if original.is_file():
            shutil.copystat(original, file)


def add_licences(wheel: Path) -> None:
    """Adds the licences of the code that is linked into the compiled module."""
    with tempfile.TemporaryDirectory() as scratch:
        run("wheel", "unpack", wheel, "--dest", scratch)
        (tree,) = Path(scratch).iterdir()
        (licences,) = tree.glob("*.dist-info/licenses")
        copy_crate_licences(licences / "crates", SOURCE / "bindings" / "python")
        copy_rust_licence(licences / "rust")
        run("wheel", "pack", tree, "--dest-dir", wheel.parent)


def main(folder: Path, options: list[str]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.resolve()) as scratch:
        run("maturin", "sdist", "--out", scratch)
        (sdist,) = Path(scratch).glob("*.tar.gz")
        unpack_sdist(sdist)

        build = ["build", "--locked", "--target-dir", str(TARGET), "--out", scratch]
        run("maturin", *build, *options, cwd=SOURCE)
        (wheel,) = Path(scratch).glob("*.whl")
        add_licences(wheel)

        run("twine", "check", "--strict", sdist, wheel)
        for package in (sdist, wheel):
            package.replace(folder / package.name)
            print(f"Wrote {folder / package.name}")


if __name__ == "__main__":
    try:
        main(Path(sys.argv[1]), sys.argv[2:])
    except subprocess.CalledProcessError as error:
        sys.exit(f"error: could not build the Python packages: {error}")
