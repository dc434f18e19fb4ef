"""`extract`, `solve` and `check`."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from . import _json, _native
from ._errors import warn
from ._graph import GraphLike, source_of
from ._result import Result
from ._run import Run
from ._settings import CheckSettings, ExtractSettings, FilePath, SolveSettings

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Checked(NamedTuple):
    """What `check` found in a valid result. A claim to be optimal is taken on trust."""

    objective: str
    cost: float
    nodes: int
    delay: float | None
    alternatives: int
    claims_optimal: bool
    warnings: list[str]


def extract(graph: GraphLike, **settings: Unpack[ExtractSettings]) -> Result:
    """Finds a cheap term and a lower bound, with no solver.

    `graph` is the path of egraph-serialize JSON, a dict of that form, or an `EGraph`.

    roots: the classes to extract, in place of the e-graph's own.
    skip_missing_roots: warns of a root that is not in the e-graph, and goes on.
    exclude_ops: ops that are never chosen.
    costs: a dict from op to cost, the path of one in JSON, or a function from `Node` to cost.
    max_delay: allows only the terms within this delay; "min" is the least that any has.
    delays: a dict from op to delay, or the path of one in JSON.
    alternatives: how many further terms to look for.
    differ: the nodes that each of those terms has and another lacks; by default 1.
    objective: "dag", "tree" or "depth".
    time_limit: in seconds. Without it, the result depends only on the seed.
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
    """Like `extract`, and goes on to a solver for a cheaper term and a proof, for up to a minute.

    It takes the keywords of `extract` but `objective`, and:

    solver: "scip" (the default), "gurobi", "cplex", "cpsat", "highs" or "cbc". See `solvers`.
    theta: prunes the nodes above this factor of their class's cheapest; "off" keeps all.
    formulation: "tight" or "classic".

    A solver that is missing or fails is a warning, and the best result without it is returned.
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

    A dict or a JSON file needs only `choices`. Give the keywords that define the problem, such as
    `roots` and `costs`, as they were when the result was made.
    """
    run = Run("check", CheckSettings, settings)
    run.use(source_of(graph, run.keywords))
    if isinstance(result, Result):
        fields = run.source.check_ids(json.loads(result._json), run.keywords)
    elif isinstance(result, Mapping):
        fields = run.source.check(result, run.keywords)
    else:
        fields = run.source.check_ids(_json.path_of(result, "the result"), run.keywords)
    warn(fields["warnings"])
    return Checked(**fields)


def solvers() -> dict[str, str]:
    """The solvers that `solve` finds, each with the program or package that it would run."""
    return dict(_native.solvers())
