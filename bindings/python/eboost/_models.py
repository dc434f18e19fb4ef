"""`compile` and `decode`, for a solver that runs elsewhere."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _json, _native
from ._errors import Error, InputError, Report, warn
from ._graph import GraphLike, source_of
from ._result import Result
from ._run import Run
from ._settings import CompileSettings, FilePath, is_path
from ._source import Source, Step

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True)
class Model:
    """The files that `compile` wrote, the best term that it found, and the model's size."""

    path: Path
    start: Path | None
    map: Path
    incumbent: Result
    columns: int
    rows: int
    nonzeros: int = field(repr=False)
    input_nodes: int = field(repr=False)
    core_nodes: int = field(repr=False)
    """The nodes that remain after the reductions, which preserve the optimum."""
    pruned_nodes: int = field(repr=False)
    """The core nodes that `theta` removed. If there are any, the model may lack the optimum."""


def compile(
    graph: GraphLike,
    path: FilePath,
    *,
    start: FilePath | None = None,
    **settings: Unpack[CompileSettings],
) -> Model:
    """Writes the problem as a MILP for a solver that you run yourself.

    path: the model to write. It ends in .mps, .lp or .pb.txt (for CP-SAT), optionally followed by
        .gz. A map file for `decode` is written next to it. If that replaces another model's map,
        a warning names the file that keeps it.
    start: a file to write the best term found to, as the solver's warm start. Without `solver`,
        NAME.mst is for Gurobi, and NAME.cplex.mst is also written, for CPLEX. To read earlier
        results, use `starts`.

    The other keywords are those of `solve`, except `checkpoint` and those for alternatives and
    fronts.
    `solver` selects the format of the warm start. The model contains the optimum, unless you
    prune it with a `theta` such as 1.25.
    """
    run = Run("compile", CompileSettings, settings)
    model = Path(_json.path_of(path, "the model"))
    start = None if start is None else Path(_json.path_of(start, "start"))
    run.use(source_of(graph, run.keywords))
    files = _native.ModelFiles(run.input_files, model, start, run.keywords.get("solver"))
    raw, sizes = run.call(files.compile)
    return Model(model, start, files.map, run.result(raw, Result), *sizes)


def decode(
    solutions: FilePath | Iterable[FilePath],
    maps: FilePath | Iterable[FilePath] = (),
    *,
    graph: GraphLike | None = None,
) -> Result:
    """Turns solvers' solution files, or a bundle's folder, into the best verified result.

    maps: the map files that `compile` wrote. By default they are looked for near the solutions.
    graph: the `EGraph` that was compiled. Maps refer to its classes by number, so pass it to get a
        result with your own keys.
    """
    raw, excerpt, reports = _native.decode(_paths(solutions, "a solution"), _paths(maps, "a map"))
    result = Result(raw, Source(excerpt), {})
    if graph is not None:
        stored, _ = result._steps
        result = Result(raw, source_of(graph, {}), {})
        result._steps = _match(result, stored)
    result.reports = [Report(*report) for report in reports]
    warn(f"{name}: {verdict}" for name, cost, verdict in reports if cost is None)
    warn(result.warnings)
    return result


def _paths(given: Any, role: str) -> list[str]:
    several = isinstance(given, Iterable) and not is_path(given)
    return [_json.path_of(path, role) for path in (given if several else [given])]


def _match(result: Result, stored: list[Step]) -> tuple[list[Step], list[int]]:
    """The caller's steps at the model's costs, if they are the steps that the map holds."""
    mismatch = InputError("the solutions belong to another e-graph; pass the one that was compiled")
    try:
        same, _ = Source(result._source.graph).steps(result._raw, {})
    except Error:
        raise mismatch from None
    if [step.node[:4] for step in same] != [step.node[:4] for step in stored]:
        raise mismatch
    steps, roots = result._steps
    nodes = (own.node._replace(cost=old.node.cost) for own, old in zip(steps, stored, strict=True))
    return [step._replace(node=node) for step, node in zip(steps, nodes, strict=True)], roots
