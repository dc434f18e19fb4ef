"""A verified term, with its evidence."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, TypeVar

from . import _json, _native
from ._errors import Report
from ._settings import FilePath, Progress
from ._source import Node, Source

if TYPE_CHECKING:
    from typing_extensions import Self

T = TypeVar("T")


class Result:
    """One node for each class that the roots need, checked against the e-graph.

    In a notebook it draws its cost and bound against time.
    """

    objective: Literal["dag", "tree", "depth"]
    """What `cost` measures."""
    status: Literal["optimal", "feasible"]
    """`optimal` only if `lower_bound` meets `cost`."""
    cost: float
    """Recomputed from the e-graph."""
    lower_bound: float | None
    """No term of the e-graph costs less."""
    gap: float | None
    """At most this many percent of the cost can still be saved."""
    delay: float | None
    """Under `max_delay`, the largest sum of delays along a path from a root to a leaf."""
    alternatives: list[Self]
    """The further terms that were asked for, cheapest first."""
    alternatives_proved: bool
    """Whether they are proved to be the next best, and all there are if they are too few."""
    bound_source: Literal["eboost", "solver", "solution-file"] | None
    """Whose word `lower_bound` rests on."""
    model_bound: float | None
    """A solver's bound on a pruned model. It says nothing of the e-graph."""
    warnings: list[str]
    """Each was also issued as an `EboostWarning`."""
    timings: dict[str, float]
    """The seconds of each stage."""
    reports: list[Report]
    """After `decode`, what became of each solution."""

    def __init__(
        self: Self, raw: _native.Extraction, source: Source, costs: dict[str, float]
    ) -> None:
        self._raw, self._source, self._costs = raw, source, costs
        self.reports = []
        self.alternatives = [type(self)(other, source, costs) for other in raw.alternatives()]
        vars(self).update(raw.summary())

    @cached_property
    def roots(self) -> list[Any]:
        """The root classes, without repeats."""
        return [self._source.class_key(id) for id in self._raw.roots()]

    @cached_property
    def choices(self) -> dict[Any, Any]:
        """From class to node id, for exactly the classes that the roots need."""
        return self._source.choices(self._raw)

    @cached_property
    def nodes(self) -> dict[Any, Node]:
        """From each of those classes to its chosen node, children first."""
        return self._source.nodes(self._raw, self._costs)

    @cached_property
    def term(self) -> str:
        """The term and its alternatives as s-expressions, with a `let` for each shared subterm."""
        return self._raw.term(self._source.graph)

    @cached_property
    def trace(self) -> list[Progress]:
        """Every improvement of the cost or the bound, and then the end of the run."""
        return [Progress(*fields) for fields in self._raw.trace()]

    @cached_property
    def plot(self) -> str:
        """The trace as an SVG picture."""
        return self._raw.plot()

    @cached_property
    def _json(self) -> str:
        return self._raw.json()

    def fold(self, make: Callable[[Node, list[T]], T]) -> list[T]:
        """Builds the term of each root: calls `make(node, children)` once for each chosen node."""
        made: dict[Any, T] = {}
        for eclass, node in self.nodes.items():
            made[eclass] = make(node, [made[child] for child in node.children])
        return [made[root] for root in self.roots]

    def save(self, path: FilePath) -> None:
        """Writes the result's JSON, as the command does."""
        _native.write_file("the result", _json.path_of(path, "the path"), self._json)

    def __repr__(self) -> str:
        text = f"{self.status}: {self.objective} cost {_native.short_number(self.cost)}"
        if self.lower_bound is not None:
            text += f", bound {_native.short_number(self.lower_bound)}"
        if self.delay is not None:
            text += f", delay {_native.short_number(self.delay)}"
        return f"<Result {text}>"

    def _repr_svg_(self) -> str:
        return self.plot

    def __getstate__(self) -> dict[str, Any]:
        """All that can be asked for, so that a copy needs no e-graph."""
        for name, member in vars(Result).items():
            if isinstance(member, cached_property):
                getattr(self, name)
        return {name: value for name, value in vars(self).items() if name not in _NATIVE}


_NATIVE = {"_raw", "_source"}
