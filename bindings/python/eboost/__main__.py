"""The `eboost` command, which is also `python -m eboost`."""

import signal
import sys

from . import _native


def main() -> int:
    # The command has its own handler, and would call Python's as well.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.command(["eboost", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
