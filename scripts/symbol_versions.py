"""Fails if a program or library in a package needs a newer system than RHEL 8.

symbol_versions.py PACKAGE ...    each a tarball or a wheel
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

# The newest symbol versions of RHEL 8's glibc, libstdc++, libgcc and zlib.
NEWEST = {
    "GLIBC": (2, 28),
    "GLIBCXX": (3, 4, 25),
    "CXXABI": (1, 3, 11),
    "GCC": (7, 0, 0),
    "ZLIB": (1, 2, 9),
}


def is_elf(file: Path) -> bool:
    with file.open("rb") as content:
        return content.read(4) == b"\x7fELF"


def needs(file: Path, bundled: set[str]) -> set[str]:
    """The symbol versions that a file asks of libraries that are not in its package."""
    command, english = ["readelf", "--version-info", str(file)], {**os.environ, "LC_ALL": "C"}
    listing = subprocess.check_output(command, text=True, env=english)
    versions = set()
    for entry in listing.partition("Version needs section")[2].split("File: ")[1:]:
        if entry.split()[0] not in bundled:
            versions.update(re.findall(r"Name: (\S+)", entry))
    return versions


def is_available(version: str) -> bool:
    """An unknown name, such as GLIBC_ABI_DT_RELR, counts as too new."""
    match = re.fullmatch(r"([A-Z]+)_(\d+(?:\.\d+)*)", version)
    return match is not None and tuple(map(int, match[2].split("."))) <= NEWEST.get(match[1], ())


def check(package: Path) -> None:
    with tempfile.TemporaryDirectory() as tree:
        shutil.unpack_archive(package, tree, "zip" if package.suffix == ".whl" else "gztar")
        files = [file for file in sorted(Path(tree).rglob("*")) if file.is_file() and is_elf(file)]
        needed = {file.name: needs(file, {file.name for file in files}) for file in files}
    if not any(needed.values()):
        sys.exit(f"error: found no symbol versions to check in {package}")
    for name, versions in needed.items():
        if missing := sorted(version for version in versions if not is_available(version)):
            sys.exit(f"error: {name} in {package} needs {', '.join(missing)}, which RHEL 8 lacks")
    print(f"Checked the symbol versions of {', '.join(needed)} in {package}")


if __name__ == "__main__":
    for argument in sys.argv[1:]:
        check(Path(argument))
