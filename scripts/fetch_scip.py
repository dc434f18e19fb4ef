"""Puts SCIP in .deps/scip and writes a .cargo/config.toml that links against it.

The build script of scip-sys downloads SCIP from GitHub, which clusters seldom reach. The same
library is inside PySCIPOpt's wheel, and cargo lets its configuration stand in for a build script.
"""

import json
import platform
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PIN = ROOT / "scripts" / "requirements-scip.txt"
DEPS = (ROOT / ".deps").resolve()
SCIP = DEPS / "scip"
MACHINE = platform.machine()
TARGET = f"{MACHINE}-unknown-linux-gnu"
BINDINGS = {"x86_64": "linux.rs", "aarch64": "linux-arm.rs"}
HEADER = "# Written by scripts/fetch_scip.py, which undoes any edit.\n"


def unpack_libraries(lib: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        # Only the wheel's C libraries are used, so one Python version serves every user.
        download = [sys.executable, "-m", "pip", "download", "--quiet", "--no-deps"]
        download += ["--only-binary=:all:", "--python-version=3.11"]
        download += [f"--platform=manylinux_2_28_{MACHINE}", "--require-hashes"]
        subprocess.run([*download, "--requirement", str(PIN), "--dest", folder], check=True)
        with zipfile.ZipFile(next(Path(folder).glob("*.whl"))) as wheel:
            for entry in wheel.infolist():
                if entry.filename.startswith("pyscipopt.libs/") and not entry.is_dir():
                    (lib / Path(entry.filename).name).write_bytes(wheel.read(entry))
    (lib / "libscip.so").symlink_to(next(lib.glob("libscip-*")).name)


def crate_folders(project: Path, *options: str) -> dict[tuple[str, str], Path]:
    """Where cargo has unpacked each name and version that a project depends on."""
    command = ["cargo", "metadata", "--format-version=1", f"--filter-platform={TARGET}", *options]
    crates = json.loads(subprocess.check_output(command, cwd=project))["packages"]
    return {(c["name"], c["version"]): Path(c["manifest_path"]).parent for c in crates}


def fetch() -> None:
    stamp = SCIP / PIN.name
    if stamp.exists() and stamp.read_bytes() == PIN.read_bytes():
        return
    print("Fetching SCIP", file=sys.stderr)
    shutil.rmtree(SCIP, ignore_errors=True)
    (SCIP / "lib").mkdir(parents=True)
    unpack_libraries(SCIP / "lib")
    crate = crate_folders(ROOT, "--features=scip")["scip-sys", "0.1.28"]
    shutil.copyfile(crate / "src" / "bindings" / BINDINGS[MACHINE], SCIP / "bindings.rs")
    shutil.copyfile(PIN, stamp)


def quoted(path: Path) -> str:
    return json.dumps(str(path), ensure_ascii=False)


def configure_cargo() -> None:
    text = f"""{HEADER}
[target.{TARGET}.scip]
rustc-link-lib = ["scip"]
rustc-link-search = [{quoted(SCIP / "lib")}]
rustc-env = {{ OUT_DIR = {quoted(SCIP)} }}
libdir = {quoted(SCIP / "lib")}

[env]
EBOOST_PYTHON = {quoted(DEPS / "venv" / "bin" / "python")}
"""
    config = ROOT / ".cargo" / "config.toml"
    if config.exists() and not config.read_text(encoding="utf-8").startswith(HEADER):
        sys.exit(f"error: {config} is yours, and the build needs its place. Move it away.")
    config.parent.mkdir(exist_ok=True)
    config.write_text(text, encoding="utf-8")


def main() -> None:
    if sys.platform != "linux" or MACHINE not in BINDINGS:
        sys.exit(
            "error: SCIP is fetched only for Linux on x86-64 and AArch64. Build without it:\n"
            "    cargo install --locked --path .\n"
            "`eboost solve` then runs the `scip` program or the Python package `pyscipopt`."
        )
    fetch()
    configure_cargo()


if __name__ == "__main__":
    try:
        main()
    except subprocess.CalledProcessError as error:
        sys.exit(f"error: could not fetch SCIP: {error}")
