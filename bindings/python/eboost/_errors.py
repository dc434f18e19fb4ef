"""The exceptions and warnings. Those that the command also has carry its messages."""

from __future__ import annotations

import inspect
import os
import reprlib
import warnings
from collections.abc import Iterable
from typing import Any, NamedTuple


class Report(NamedTuple):
    """The outcome of decoding one solution file. `cost` is `None` if the solution is invalid."""

    name: str
    cost: float | None
    verdict: str


class Error(Exception):
    """The base class of eboost's exceptions."""


class FileError(Error, OSError):
    """A file cannot be read or written. If it is missing, this is also a `FileNotFoundError`."""

    def __str__(self) -> str:
        """`OSError` would put its fields in place of the message."""
        return Exception.__str__(self)

    def __reduce__(self) -> tuple[Any, ...]:
        """`OSError` keeps only the fields that were among its arguments."""
        fields = {name: getattr(self, name) for name in ("errno", "strerror", "filename")}
        return type(self), self.args, vars(self) | fields


class MissingFileError(FileError, FileNotFoundError):
    """A file to read does not exist."""


class InputError(Error, ValueError):
    """An e-graph, a table, a result or a map is malformed."""

    line: int | None = None
    column: int | None = None
    reason: str | None = None
    """If there is a line and a column, what is wrong there."""


class RootsError(InputError):
    """There is no root, or a root is not in the e-graph."""


class SettingsError(Error, ValueError):
    """A keyword argument has an invalid value."""


class NoTermError(Error):
    """The class `root` has no term: every candidate has a cycle or a forbidden node."""

    root: Any = None


class LateError(Error):
    """No term is within `max_delay`. `least_delay` is the smallest limit that can be met."""

    least_delay: float


class OverBudgetError(Error):
    """No term was found within `budgets`."""

    resource: str
    """The first resource, by name, whose budget could not be met together with the earlier ones."""
    is_proved: bool
    """Whether no such term exists. If this is false, a longer run may find one."""


class InvalidResultError(Error):
    """The result that was passed to `check` is invalid."""


class SolutionsError(Error):
    """None of the solutions given to `decode` is valid. `reports` has one entry for each."""

    reports: list[Report]


class CostOverflowError(Error, OverflowError):
    """The cost of the best term is too large for a float."""


class CancelledError(Error):
    """`cancel` was set before there was a result."""


class UnsupportedError(Error, ImportError):
    """egglog is not installed, or eboost does not support the installed version."""


class InternalError(Error):
    """A result failed eboost's own verification. This is a bug in eboost."""


class EboostWarning(UserWarning):
    """The category of eboost's warnings, which are also listed in `Result.warnings`."""


def make(kind: type[Error], message: str, **fields: Any) -> Error:
    """An exception that has `fields` as attributes."""
    error = kind(message)
    if "reports" in fields:
        fields["reports"] = [Report(*report) for report in fields["reports"]]
    if fields.get("errno"):
        fields["strerror"] = os.strerror(fields["errno"])
    for name, value in fields.items():
        setattr(error, name, value)
    return error


def warn(messages: Iterable[str]) -> None:
    """Warns at the line that called eboost."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == __package__:
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(message, EboostWarning, stacklevel=level)


_SHORT = reprlib.Repr()
_SHORT.maxstring = _SHORT.maxother = 100


def shown(value: object) -> str:
    """A user's value as it appears in a message."""
    try:
        return _SHORT.repr(value)
    except ValueError:
        return "an integer of very many digits"
