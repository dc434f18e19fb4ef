"""The keywords that the calls take, and the checks that give them plain types."""

from __future__ import annotations

import difflib
import math
import operator
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple, Protocol, TypeAlias, TypedDict

from . import _native
from ._errors import SettingsError, shown

FilePath: TypeAlias = str | os.PathLike[str]
Table: TypeAlias = Mapping[Any, float] | FilePath
SolverName: TypeAlias = Literal["scip", "gurobi", "cplex", "cpsat", "highs", "cbc"]


class Progress(NamedTuple):
    """The state of a run at one moment. `gap` is in percent. A value not yet known is `None`."""

    stage: str
    seconds: float
    cost: float | None
    lower_bound: float | None
    gap: float | None


class Event(Protocol):
    def is_set(self) -> bool: ...


class ResultLike(Protocol):
    """Stands for `Result`, whose module imports this one."""

    def save(self, path: FilePath) -> None: ...


Start: TypeAlias = ResultLike | Mapping[str, Any] | FilePath


class ProblemSettings(TypedDict, total=False):
    roots: Iterable[Any] | None
    skip_missing_roots: bool
    exclude_ops: Iterable[Any] | None
    costs: Table | Callable[..., float] | None
    scopes: Mapping[Any, Mapping[int, float] | Sequence[float | None]] | None
    max_delay: float | Literal["min"] | None
    delays: Table | None
    budgets: Mapping[Any, float] | None
    uses: Mapping[Any, Table] | None
    threads: int | None


class SearchSettings(ProblemSettings, total=False):
    time_limit: float | None
    gap: float | None
    seed: int
    greedy: bool
    starts: Start | Iterable[Start] | None
    progress: Callable[[Progress], object] | None
    cancel: Event | None


class CheckSettings(ProblemSettings, total=False):
    alternatives: int
    differ: int


class RunSettings(CheckSettings, total=False):
    front: str | None
    points: int
    checkpoint: FilePath | None


class ExtractSettings(SearchSettings, RunSettings, total=False):
    objective: Literal["dag", "tree", "depth"]


class CompileSettings(SearchSettings, total=False):
    solver: SolverName
    theta: float | Literal["off"] | None
    formulation: Literal["tight", "classic"]


class SolveSettings(CompileSettings, RunSettings):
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


def to_amount(value: Any) -> float:
    """Raises `TypeError` for all but a finite number of at least 0."""
    if not 0 <= (amount := to_number(value)) < math.inf:
        raise TypeError
    return amount


def _require(value: Any, holds: bool) -> Any:
    if not holds:
        raise TypeError
    return value


def _several(value: Any) -> list[Any]:
    """A string is one id or op, and never a list of its letters."""
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _table(value: Any) -> Any:
    return _require(value, isinstance(value, Mapping) or is_path(value))


def _uses(value: Any) -> dict[Any, Any]:
    _require(value, isinstance(value, Mapping))
    return {resource: _table(table) for resource, table in value.items()}


def _scopes(value: Any) -> dict[Any, dict[int, float]]:
    def weights(given: Any) -> dict[int, float]:
        entries = given.items() if isinstance(given, Mapping) else enumerate(given)
        found = {operator.index(at): to_amount(each) for at, each in entries if each is not None}
        _require(found, all(0 <= at < 2**32 for at in found))
        return found

    return {op: weights(given) for op, given in _require(value, isinstance(value, Mapping)).items()}


def _progress(callback: Any) -> Callable[..., object]:
    _require(callback, callable(callback))
    return lambda *fields: callback(Progress(*fields))


# The keywords whose values are Python's own: how to convert each, and what to give if that fails.
# The compiled module takes any other as it is.
_RULES: dict[str, tuple[Callable[[Any], Any], str]] = {
    "roots": (_several, "a list of classes"),
    "exclude_ops": (_several, "a list of ops"),
    "costs": (
        lambda value: value if callable(value) else _table(value),
        "a dict from op to number, the path of one in JSON, or a function",
    ),
    "scopes": (_scopes, 'for each op, weights of at least 0 by position, as in {"loop": {1: 100}}'),
    "delays": (_table, "a dict from op to number, or the path of one in JSON"),
    "budgets": (
        lambda value: _require(value, isinstance(value, Mapping)),
        "a dict from resource to a finite amount of at least 0",
    ),
    "uses": (_uses, 'a table of ops for each resource, such as {"dsp": {"mul": 1}}'),
    "starts": (lambda value: [value] if isinstance(value, Mapping) else _several(value), "a list"),
    "checkpoint": (lambda value: _require(value, is_path(value)), "a path"),
    "progress": (_progress, "a function that takes a Progress"),
    "cancel": (lambda value: _require(value, hasattr(value, "is_set")), "a threading.Event"),
    "value_cost": (to_amount, "a finite cost of at least 0"),
    "extractor": (
        lambda value: _require(value, isinstance(value, str) and value in ("greedy-dag", "tree")),
        "'greedy-dag' or 'tree'",
    ),
}

KEYWORDS = ExtractSettings.__annotations__.keys() | SolveSettings.__annotations__.keys()


def parse(call: str, known: type, settings: Mapping[str, Any]) -> dict[str, Any]:
    """Checks the keywords of `call` against the `TypedDict` `known`. `None` is the default."""
    names, parsed = list(known.__annotations__), {}
    for name, value in settings.items():
        if name not in names:
            # The flag is --from, but Python reserves that word.
            meant = "starts" if name.strip("_") == "from" else name
            near = [] if name in KEYWORDS else difflib.get_close_matches(meant, names, n=1)
            remedy = f"did you mean {near[0]}?" if near else f"it takes {', '.join(names)}"
            raise TypeError(f"{call}() has no keyword {name!r}; {remedy}")
        if value is not None:
            convert, wanted = _RULES.get(name, (lambda value: value, ""))
            try:
                parsed[name] = convert(value)
            except (TypeError, ValueError):
                raise SettingsError(f"{name} is {shown(value)}: give {wanted}") from None
    _native.validate({name: value for name, value in parsed.items() if name not in _RULES})
    return parsed
