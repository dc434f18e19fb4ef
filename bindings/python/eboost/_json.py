"""Hands a path or a dict to the one reader of JSON, so that both follow the same rules."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Mapping, Set
from typing import Any, TypeVar

from ._errors import FileError, InputError, make, shown
from ._settings import is_path

T = TypeVar("T")


def path_of(value: Any, role: str) -> str:
    if not is_path(value):
        raise TypeError(f"{role} is {shown(value)}: give a path")
    try:
        return os.fsdecode(os.fsencode(value))
    except UnicodeError:
        message = f"{role} is {shown(value)}, which no file can be named"
        raise make(FileError, message, filename=os.fspath(value)) from None


def read(reader: Callable[[bytes | str, str], T], value: Any, name: str) -> T:
    """Calls `reader` with a path or with JSON text, and with the name for its messages."""
    if not isinstance(value, Mapping):
        path = path_of(value, name)
        try:
            return reader(path, printable(path))
        except FileError as error:
            error.filename = path
            raise
    try:
        text = json.dumps(value, default=_plain, separators=(",", ":"))
    except (TypeError, ValueError, RecursionError) as cause:
        remedy = "give only what JSON can hold, or use an eboost.EGraph for keys of your own"
        raise InputError(f"{name}: {cause}; {remedy}") from None
    try:
        return reader(text.encode(), name)
    except InputError as error:
        if error.reason is None:
            raise
        # The line and the column are those of a text that the caller never saw.
        raise InputError(f"{name}: {error.reason}") from None


def printable(text: str) -> str:
    """Escapes the lone surrogates that a Python string may hold and a Rust one may not."""
    return text if text.isascii() else text.encode(errors="backslashreplace").decode()


def _plain(value: Any) -> Any:
    """What stands for an object that JSON lacks. The reader refuses it if it matters."""
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, Set):
        return list(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    if hasattr(value, "__float__"):
        return float(value)
    return str(value)
