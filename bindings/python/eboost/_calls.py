"""`extract`, `solve` and `check`."""

from __future__ import annotations

import json
from collections.abc import Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple

from . import _json, _native
from ._errors import warn
from ._graph import GraphLike, source_of
from ._result import Result
from ._run import Run
from ._settings import CheckSettings, ExtractSettings, FilePath, SolveSettings

if TYPE_CHECKING:
    from typing_extensions import Unpack


class _CheckedFields(NamedTuple):
    objective: str
    cost: float
    nodes: int
    delay: float | None
    alternatives: int
    claims_optimal: bool
    warnings: list[str]


class Checked(_CheckedFields):
    """The recomputed figures of a valid result, as a named tuple.

    `claims_optimal` repeats the result's status, which `check` does not verify.
    """

    uses: Mapping[str, float] = MappingProxyType({})
    """For each resource in `budgets`, the amount used. It is not an element of the tuple."""
    front: int = 0
    """The number of entries of the result's front. It is not an element of the tuple."""


def extract(graph: GraphLike, **settings: Unpack[ExtractSettings]) -> Result:
    """Finds a cheap term and a lower bound on the cost, without a solver.

    `graph` is the path of egraph-serialize JSON, a dict of that form, or an `EGraph`.

    roots: the classes to extract, instead of the e-graph's own roots.
    skip_missing_roots: skips, with a warning, a root that is not in the e-graph.
    exclude_ops: ops that are never chosen.
    costs: a dict from op to cost, the path of one in JSON, or a function from `Node` to cost.
    scopes: for each op, the weights of children by position, such as `{"loop": {1: 100}}`. Such a
        child is extracted by itself, and the node pays the weight times that cost.
    max_delay: the largest delay that the term may have; "min" is the smallest possible.
    delays: a dict from op to delay, or the path of one in JSON.
    budgets: the most that the term may use of each resource, such as `{"dsp": 2}`.
    uses: for each resource, the amount that each op uses, such as `{"dsp": {"mul": 1}}`.
    starts: earlier results to continue from. Each is a `Result`, a path or a dict with `choices`.
    checkpoint: a file in which to keep the best result so far. If it exists, the run starts there.
    alternatives: how many further terms to look for.
    differ: the least number of nodes in which any two of those terms differ; by default 1.
    front: "delay" or a resource. Also finds the cheapest terms that need less of it.
    points: the most terms of that front; by default 16. With 1, the front only breaks ties.
    objective: "dag", "tree" or "depth".
    time_limit: in seconds. Without it, the same seed always gives the same result.
    gap: stops once the cost is proved to be within this many percent of the optimum.
    greedy: turns the local search and the landmark bound off.
    seed, threads: by default 0, and all cores.
    progress: called with a `Progress`, on this thread, at each stage and improvement.
    cancel: a `threading.Event`. Once it is set, the best result so far is returned.

    Ctrl-C raises `KeyboardInterrupt`, with the best result so far as its `result`.
    """
    run = Run("extract", ExtractSettings, settings)
    run.use(source_of(graph, run.keywords))
    return run.result(run.call(_native.extract), Result)


def solve(graph: GraphLike, **settings: Unpack[SolveSettings]) -> Result:
    """Runs `extract`, and then a MILP solver to improve the term or prove it optimal.

    The time limit is one minute by default. It takes `extract`'s keywords except `objective`, and:

    solver: "scip" (the default), "gurobi", "cplex", "cpsat", "highs" or "cbc". See `solvers`.
    theta: drops nodes that cost over this factor times the cheapest in their class, or "off".
    formulation: "tight" or "classic".

    If the solver is missing or fails, this warns and returns the best result found without it.
    """
    run = Run("solve", SolveSettings, settings)
    run.use(source_of(graph, run.keywords))
    return run.result(run.call(_native.solve), Result)


def check(
    graph: GraphLike,
    result: Result | Mapping[str, Any] | FilePath,
    **settings: Unpack[CheckSettings],
) -> Checked:
    """Verifies a result from any source and recomputes its cost, or raises `InvalidResultError`.

    A dict or a JSON file needs only `choices`. Pass the keywords that define the problem, such as
    `roots`, `costs` and `budgets`, with the values that produced the result.
    """
    run = Run("check", CheckSettings, settings)
    run.use(source_of(graph, run.keywords))
    if isinstance(result, Result):
        fields = run.source.check(json.loads(result._json), run.keywords)
    elif isinstance(result, Mapping):
        fields = run.source.check(run.source.in_ids(result), run.keywords)
    else:
        fields = run.source.check(_json.path_of(result, "the result"), run.keywords)
    warn(fields["warnings"])
    uses, front = fields.pop("uses"), fields.pop("front")
    checked = Checked(**fields)
    checked.uses, checked.front = uses, front
    return checked


def solvers() -> dict[str, str]:
    """The solvers that `solve` finds, each with the program or package that it would run."""
    return dict(_native.solvers())
