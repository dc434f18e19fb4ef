#!/bin/sh
# Installs what is missing of: python, cbc, abc, slurm (Debian packages); test, lint, dist, zig
# (the pinned Python packages, into .deps/venv); fuzz (cargo-fuzz).
set -eu
cd "$(dirname "$0")/.."

debian() {
    as_root=
    [ "$(id -u)" = 0 ] || as_root=sudo
    if ! command -v apt-get >/dev/null || ! command -v "${as_root:-sh}" >/dev/null; then
        echo "error: install these packages, or your system's equivalents, and try again: $*" >&2
        exit 1
    fi
    echo "Installing $*" >&2
    $as_root apt-get update -qq
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "$@"
}

# Debian's python3 comes without pip, and can make no environment until python3-venv is there.
python_environment() {
    .deps/venv/bin/python -c 'import pip' 2>/dev/null && return
    python3 -c 'import ensurepip' 2>/dev/null || debian python3 python3-venv
    python3 -m venv --clear .deps/venv
}

python_packages() {
    python_environment
    list=requirements-$1.txt
    cmp -s "scripts/$list" ".deps/venv/$list" && return
    echo "Installing scripts/$list" >&2
    .deps/venv/bin/python -m pip install --quiet --requirement "scripts/$list"
    cp "scripts/$list" ".deps/venv/$list"
}

for need; do
    case $need in
    python) python_environment ;;
    test | lint | dist | zig) python_packages "$need" ;;
    cbc) command -v cbc >/dev/null || debian coinor-cbc ;;
    abc) command -v berkeley-abc >/dev/null || debian berkeley-abc ;;
    slurm) PATH=$PATH:/usr/sbin command -v slurmctld >/dev/null || debian slurm-wlm ;;
    fuzz) cargo fuzz --version >/dev/null 2>&1 || cargo install --locked cargo-fuzz@0.13.2 ;;
    *)
        echo "error: nothing is known of '$need'" >&2
        exit 2
        ;;
    esac
done
