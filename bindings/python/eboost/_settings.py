"""The keywords that the calls take, and the checks that give them plain types."""

from __future__ import annotations

import difflib
import operator
import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, NamedTuple, Protocol, TypeAlias, TypedDict

from ._errors import SettingsError, shown

FilePath: TypeAlias = str | os.PathLike[str]
Table: TypeAlias = Mapping[Any, float] | FilePath
SolverName: TypeAlias = Literal["scip", "gurobi", "cplex", "cpsat", "highs", "cbc"]


class Progress(NamedTuple):
    """The state of a run at one moment. The gap is in percent, and what is unknown is `None`."""

    stage: str
    seconds: float
    cost: float | None
    lower_bound: float | None
    gap: float | None


class Event(Protocol):
    def is_set(self) -> bool: ...


class ProblemSettings(TypedDict, total=False):
    roots: Iterable[Any] | None
    skip_missing_roots: bool
    exclude_ops: Iterable[Any] | None
    costs: Table | Callable[..., float] | None
    max_delay: float | Literal["min"] | None
    delays: Table | None
    threads: int | None


class SearchSettings(ProblemSettings, total=False):
    time_limit: float | None
    gap: float | None
    seed: int
    greedy: bool
    progress: Callable[[Progress], object] | None
    cancel: Event | None


class CheckSettings(ProblemSettings, total=False):
    alternatives: int
    differ: int


class ExtractSettings(SearchSettings, CheckSettings, total=False):
    objective: Literal["dag", "tree", "depth"]


class CompileSettings(SearchSettings, total=False):
    solver: SolverName
    theta: float | Literal["off"] | None
    formulation: Literal["tight", "classic"]


class SolveSettings(CompileSettings, CheckSettings):
    pass


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def to_number(value: Any) -> float:
    """Refuses text, which `float` would parse. Raises `TypeError` for all that is no number."""
    if isinstance(value, str | bytes | bytearray):
        raise TypeError
    try:
        return float(value)
    except (OverflowError, ValueError):
        raise TypeError from None


def _require(value: Any, holds: bool) -> Any:
    if not holds:
        raise TypeError
    return value


def _at_least(least: float) -> Callable[[Any], float]:
    return lambda value: _require(number := to_number(value), number >= least)


def _whole(value: Any) -> int:
    number = operator.index(value)
    _require(number, 0 <= number < 2**64)
    return number


def _flag(value: Any) -> bool:
    return bool(_require(value, value in (False, True)))


def _several(value: Any) -> list[Any]:
    """A string is one id or op, and never a list of its letters."""
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _table(value: Any) -> Any:
    return _require(value, isinstance(value, Mapping) or is_path(value))


def _progress(callback: Any) -> Callable[..., object]:
    _require(callback, callable(callback))
    return lambda *fields: callback(Progress(*fields))


def _word_or(word: str, least: float) -> Callable[[Any], Any]:
    number = _at_least(least)
    return lambda value: _require(value, value == word) if isinstance(value, str) else number(value)


_Rule: TypeAlias = tuple[Callable[[Any], Any], str]


def _one_of(*names: str) -> _Rule:
    wanted = f"{', '.join(map(repr, names[:-1]))} or {names[-1]!r}"
    return lambda value: _require(value, isinstance(value, str) and value in names), wanted


# For each keyword, its conversion, and what to give if that fails.
_RULES: dict[str, _Rule] = {
    "roots": (_several, "a list of classes"),
    "skip_missing_roots": (_flag, "True or False"),
    "exclude_ops": (_several, "a list of ops"),
    "costs": (
        lambda value: value if callable(value) else _table(value),
        "a dict from op to number, the path of one in JSON, or a function",
    ),
    "max_delay": (_word_or("min", 0), "a number of at least 0, or 'min'"),
    "delays": (_table, "a dict from op to number, or the path of one in JSON"),
    "alternatives": (_whole, "a number of further terms, such as 5"),
    "differ": (_whole, "a number of nodes, such as 3"),
    "gap": (_at_least(0), "a percentage, such as 0.5"),
    "threads": (_whole, "a number of threads, such as 4"),
    "time_limit": (_at_least(0), "a number of seconds, such as 60 or 0.5"),
    "seed": (_whole, "a whole number from 0 to 2**64 - 1"),
    "greedy": (_flag, "True or False"),
    "progress": (_progress, "a function that takes a Progress"),
    "cancel": (lambda value: _require(value, hasattr(value, "is_set")), "a threading.Event"),
    "objective": _one_of("dag", "tree", "depth"),
    "solver": _one_of("scip", "gurobi", "cplex", "cpsat", "highs", "cbc"),
    "theta": (_word_or("off", 1), "a number of at least 1, such as 1.25, or 'off'"),
    "formulation": _one_of("tight", "classic"),
}


def parse(call: str, known: type, settings: Mapping[str, Any]) -> dict[str, Any]:
    """Checks the keywords of `call` against the `TypedDict` `known`. `None` is the default."""
    names, parsed = list(known.__annotations__), {}
    for name, value in settings.items():
        if name not in names:
            near = [] if name in _RULES else difflib.get_close_matches(name, names, n=1)
            remedy = f"did you mean {near[0]}?" if near else f"it takes {', '.join(names)}"
            raise TypeError(f"{call}() has no keyword {name!r}; {remedy}")
        if value is not None:
            convert, wanted = _RULES[name]
            try:
                parsed[name] = convert(value)
            except (TypeError, ValueError):
                raise SettingsError(f"{name} is {shown(value)}: give {wanted}") from None
    return parsed
