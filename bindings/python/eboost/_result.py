"""A verified term, with its evidence."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, TypeVar

from . import _json, _native
from ._errors import Report
from ._settings import FilePath, Progress
from ._source import Node, Scope, Source, Step

if TYPE_CHECKING:
    from typing_extensions import Self

T = TypeVar("T")


class Result:
    """An extracted term: one node for each class that the roots need, verified against the e-graph.

    A notebook displays it as a plot of cost and lower bound over time, or along the front.
    """

    objective: Literal["dag", "tree", "depth"]
    """What `cost` measures."""
    status: Literal["optimal", "feasible"]
    """`optimal` if `lower_bound` equals `cost`, and otherwise `feasible`."""
    cost: float
    """The cost of the term, recomputed from the e-graph."""
    lower_bound: float | None
    """No term within the delay limit and the budgets costs less than this."""
    gap: float | None
    """The distance from `cost` to `lower_bound`, in percent of the cost."""
    delay: float | None
    """Under `max_delay`, the largest sum of delays along a path from a root to a leaf."""
    uses: dict[str, float]
    """For each resource in `budgets`, the amount that the term uses."""
    alternatives: list[Self]
    """The further terms that were asked for, cheapest first."""
    alternatives_proved: bool
    """Whether they are proved to be the next best. If there are too few, no others exist."""
    front: list[Self]
    """Under `front`, terms by rising delay or use and falling cost. The last is this one."""
    front_proved: bool
    """Whether no term beats any of them. If there are too few, no others exist."""
    bound_source: Literal["eboost", "solver", "solution-file"] | None
    """Where `lower_bound` came from."""
    model_bound: float | None
    """A solver's bound on a pruned model. It is not a bound for the whole e-graph."""
    warnings: list[str]
    """Each was also issued as an `EboostWarning`."""
    timings: dict[str, float]
    """The seconds spent in each stage."""
    reports: list[Report]
    """After `decode`, the outcome for each solution file."""

    def __init__(
        self: Self, raw: _native.Extraction, source: Source, costs: dict[str, float]
    ) -> None:
        self._raw, self._source, self._costs = raw, source, costs
        self.reports = []
        self.alternatives = [type(self)(other, source, costs) for other in raw.alternatives()]
        self.front = [type(self)(entry, source, costs) for entry in raw.front()]
        vars(self).update(raw.summary(source.name))

    @cached_property
    def roots(self) -> list[Any]:
        """The root classes, without repeats."""
        return [self._source.class_key(id) for id in self._raw.roots()]

    @cached_property
    def choices(self) -> dict[Any, Any]:
        """The id of the chosen node for each class that the roots need in the outermost scope."""
        return self._source.own_choices(self._raw.choices())

    @cached_property
    def nodes(self) -> dict[Any, Node]:
        """The chosen `Node` for each of those classes, children before parents."""
        return {step.node.eclass: step.node for step in self._steps[0] if step.is_outermost}

    @cached_property
    def scopes(self) -> dict[Any, Scope]:
        """The `Scope` of each class that the term has as a child with a weight."""
        return {
            self._source.class_key(root): Scope(cost, self._source.own_choices(choices))
            for root, cost, choices in self._raw.scopes()
        }

    @cached_property
    def _steps(self) -> tuple[list[Step], list[int]]:
        return self._source.steps(self._raw, self._costs)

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
        """The trace, or the front if there is one, as an SVG picture."""
        return self._raw.plot()

    @cached_property
    def _json(self) -> str:
        return self._raw.json()

    def fold(self, make: Callable[[Node, list[T]], T]) -> list[T]:
        """Builds the term of each root: calls `make(node, children)` once for each chosen node.

        A node that several scopes have chosen is made once for each.
        """
        steps, roots = self._steps
        made: list[T] = []
        for node, children, _ in steps:
            made.append(make(node, [made[child] for child in children]))
        return [made[root] for root in roots]

    def save(self, path: FilePath) -> None:
        """Writes the result's JSON, as the command does."""
        _native.write_file("the result", _json.path_of(path, "the path"), self._json)

    def __repr__(self) -> str:
        text = f"{self.status}: {self.objective} cost {_native.short_number(self.cost)}"
        if self.lower_bound is not None:
            text += f", bound {_native.short_number(self.lower_bound)}"
        if self.delay is not None:
            text += f", delay {_native.short_number(self.delay)}"
        for resource, total in self.uses.items():
            text += f", uses {_native.short_number(total)} of {resource!r}"
        return f"<Result {text}>"

    def _repr_svg_(self) -> str:
        return self.plot

    def __getstate__(self) -> dict[str, Any]:
        """All that can be asked for, so that a copy needs no e-graph."""
        for name, member in vars(Result).items():
            if isinstance(member, cached_property):
                getattr(self, name)
        return {name: value for name, value in vars(self).items() if name not in _NATIVE}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle from before budgets, fronts or scopes lacks their attributes."""
        vars(self).update({"uses": {}, "front": [], "front_proved": False, "scopes": {}} | state)
        if "_steps" not in state:
            places = {eclass: place for place, eclass in enumerate(self.nodes)}
            steps = [
                Step(node, [places[child] for child in node.children], True)
                for node in self.nodes.values()
            ]
            self._steps = steps, [places[root] for root in self.roots]


_NATIVE = {"_raw", "_source"}
