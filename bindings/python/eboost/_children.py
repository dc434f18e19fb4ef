"""Lets eboost learn how a solver's process ended, in a program that ignores SIGCHLD."""

from __future__ import annotations

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_lock = threading.Lock()
_calls = 0


def _set_action(action: signal.Handlers) -> None:
    """`signal.signal` works only on the main thread. This leaves Python's own record as it is."""
    import ctypes  # Not every build of Python has it.

    ctypes.CDLL(None).signal(signal.SIGCHLD, ctypes.c_void_p(action))


@contextmanager
def exit_statuses_kept() -> Iterator[None]:
    """While SIGCHLD is ignored, the system discards each child's exit status.

    So it gets its default action until the last such call ends. The program's own children that
    ended meanwhile are then reaped, as the system would have done.
    """
    global _calls
    if signal.getsignal(signal.SIGCHLD) != signal.SIG_IGN:
        yield
        return
    with _lock:
        _calls += 1
        _set_action(signal.SIG_DFL)
    try:
        yield
    finally:
        with _lock, suppress(ChildProcessError):
            _calls -= 1
            if _calls == 0 and signal.getsignal(signal.SIGCHLD) == signal.SIG_IGN:
                _set_action(signal.SIG_IGN)
                while os.waitpid(-1, os.WNOHANG)[0]:
                    pass
