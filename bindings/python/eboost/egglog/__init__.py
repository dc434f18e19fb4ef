"""A replacement for egglog's `egraph.extract` that counts a shared subterm once.

It chooses among the same nodes as egglog, at the same costs. With `objective="tree"` it therefore
finds the same cost as egglog. Where egglog would choose a constant, only a call that costs less
than the constant's top constructor replaces it.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypedDict, TypeVar, overload

from .. import _native, _result
from .._errors import RootsError, SettingsError, shown
from .._run import Method, Run
from .._settings import ExtractSettings, SolveSettings
from .._source import Source
from ._costs import cost_function
from ._pickling import Pickled
from ._private import is_expression
from ._source import VALUE_COST, EgglogSource
from ._variants import variants

if TYPE_CHECKING:
    from egglog import BaseExpr, EGraph
    from typing_extensions import Unpack

__all__ = ["Result", "extract", "extract_multiple", "solve"]

E = TypeVar("E", bound="BaseExpr | list[Any]")
B = TypeVar("B", bound="BaseExpr")

# A float holds every integer below this, and egglog's costs have 64 bits.
_EXACT_COSTS = 2**53


class EgglogSettings(TypedDict, total=False):
    value_cost: float | None
    extractor: Literal["greedy-dag", "tree"] | None


class EgglogExtractSettings(ExtractSettings, EgglogSettings):
    pass


class EgglogSolveSettings(SolveSettings, EgglogSettings):
    pass


class Result(_result.Result):
    """An `eboost.Result` whose `expr` is the extracted expression, or the list of them."""

    expr: Any

    def __init__(self, raw: _native.Extraction, source: Source, costs: dict[str, float]) -> None:
        super().__init__(raw, source, costs)
        assert isinstance(source, EgglogSource)
        # Now, because a `pop` would take its values away.
        self.expr = source.expressions(raw)
        if self.cost >= _EXACT_COSTS:
            self.status, self.lower_bound, self.gap, self.bound_source = (
                "feasible",
                None,
                None,
                None,
            )
            self.alternatives_proved = self.front_proved = False
            self.warnings.append(
                "the cost is over 2^53 and was rounded, so no lower bound is reported; scale the "
                "costs down"
            )

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"expr": Pickled(self.expr)}

    def __copy__(self) -> Result:
        """The state is only for pickling, which would turn its `expr` back."""
        copy = Result.__new__(Result)
        vars(copy).update(vars(self))
        return copy


@overload
def extract(
    egraph: EGraph,
    expr: E,
    include_cost: Literal[False] = False,
    cost_model: Any = None,
    *,
    include_result: Literal[False] = False,
    **settings: Unpack[EgglogExtractSettings],
) -> E: ...
@overload
def extract(
    egraph: EGraph,
    expr: E,
    include_cost: Literal[True],
    cost_model: Any = None,
    **settings: Unpack[EgglogExtractSettings],
) -> tuple[E, float]: ...
@overload
def extract(
    egraph: EGraph,
    expr: E,
    *,
    cost_model: Any = None,
    include_result: Literal[True],
    **settings: Unpack[EgglogExtractSettings],
) -> tuple[E, Result]: ...
def extract(
    egraph: EGraph,
    expr: Any,
    include_cost: bool = False,
    cost_model: Any = None,
    *,
    include_result: bool = False,
    **settings: Unpack[EgglogExtractSettings],
) -> Any:
    """Returns the cheapest expression found that equals `expr`.

    If `expr` is a list, its expressions are extracted together and share subterms.

    include_cost: returns `(expr, cost)`, as egglog does.
    include_result: returns `(expr, result)`, whose `Result` has the bound and the alternatives.
    cost_model: egglog's, if its costs are numbers. It must give a call's own cost plus a fixed
        multiple of each child's. A child whose multiple is not 1 starts a scope.
    value_cost: the cost of every number, string or other base value; by default egglog's 1.
    extractor: as in egglog 14. "greedy-dag" changes nothing, and "tree" is `objective="tree"`.

    The other keywords are those of `eboost.extract`, except `roots`, `starts` and `checkpoint`.
    Name an op by its function, method or class, as in `budgets={Num.__mul__: 2}`. A function for
    `costs` takes an expression and the cost that egglog gives it.
    """
    run = _begin("extract", EgglogExtractSettings, settings, include_result)
    result = _run(run, _native.extract, egraph, expr, cost_model)
    return _answer(result, include_cost, include_result)


def solve(
    egraph: EGraph,
    expr: Any,
    include_cost: bool = False,
    cost_model: Any = None,
    *,
    include_result: bool = False,
    **settings: Unpack[EgglogSolveSettings],
) -> Any:
    """Like `extract`, but also runs a MILP solver, as `eboost.solve` does."""
    run = _begin("solve", EgglogSolveSettings, settings, include_result)
    result = _run(run, _native.solve, egraph, expr, cost_model)
    return _answer(result, include_cost, include_result)


@overload
def extract_multiple(
    egraph: EGraph, expr: Sequence[B], n: int, **settings: Unpack[EgglogExtractSettings]
) -> list[list[B]]: ...
@overload
def extract_multiple(
    egraph: EGraph, expr: B, n: int, **settings: Unpack[EgglogExtractSettings]
) -> list[B]: ...
def extract_multiple(
    egraph: EGraph, expr: Any, n: int, **settings: Unpack[EgglogExtractSettings]
) -> Any:
    """Returns up to `n` variants of `expr`, or such a list for each expression of a list.

    A variant is the cheapest expression found that has one given call of the class of `expr` at
    its top. The first is what `extract` returns, and the others follow by cost. One that is over
    the delay limit or a budget is left out, and an expression without a term has none.

    It takes the keywords of `extract` except `alternatives` and `front`. The time limit covers the
    whole call.
    """
    if not (hasattr(n, "__index__") and n >= 1):
        raise SettingsError(f"n is {shown(n)}: give a whole number of at least 1")
    if settings.get("alternatives"):
        raise SettingsError("variants have no alternatives; leave them out, or call extract")
    if settings.get("front"):
        raise SettingsError("variants have no front; leave it out, or call extract")
    run = _begin("extract_multiple", EgglogExtractSettings, settings, False)
    source = _use(run, egraph, expr, None)
    lists = variants(run, source, n)
    return lists if source.is_list else lists[0]


def _begin(call: str, known: type, settings: Mapping[str, Any], include_result: bool) -> Run:
    run = Run(call, known, settings)
    if "roots" in run.keywords:
        raise SettingsError("the expressions are the roots; leave out the keyword roots")
    if run.keywords.get("starts") or "checkpoint" in run.keywords:
        raise SettingsError(
            "starts and checkpoint refer to node ids, which change from one egglog run to the "
            "next; leave them out, or export the e-graph as JSON and pass that to eboost.extract"
        )
    if run.keywords.pop("extractor", None) == "tree":
        run.keywords.setdefault("objective", "tree")
    if run.keywords.get("alternatives") and not include_result:
        raise SettingsError("alternatives are returned in the result; pass include_result=True")
    if "front" in run.keywords and run.keywords.get("points") != 1 and not include_result:
        raise SettingsError("the front is returned in the result; pass include_result=True")
    return run


def _run(
    run: Run, method: Method[_native.Extraction], egraph: EGraph, expr: Any, cost_model: Any
) -> Result:
    _use(run, egraph, expr, cost_model)
    return run.result(run.call(method), Result)


def _use(run: Run, egraph: EGraph, expr: Any, cost_model: Any) -> EgglogSource:
    """Copies the e-graph, and gives the copy to `run`."""
    from egglog import EGraph

    if not isinstance(egraph, EGraph):
        raise TypeError(
            f"the e-graph has the type {type(egraph).__qualname__}; give egglog's EGraph"
        )
    costs = run.keywords.pop("costs") if callable(run.keywords.get("costs")) else None
    cost = cost_function(egraph, costs, cost_model)
    is_list = not is_expression(expr) and isinstance(expr, Iterable) and not isinstance(expr, str)
    exprs, keywords = _expressions(list(expr) if is_list else [expr]), run.keywords
    value_cost = keywords.pop("value_cost", VALUE_COST)
    source = EgglogSource(egraph, exprs, is_list, cost, value_cost)
    run.use(source)
    return source


def _expressions(exprs: Sequence[Any]) -> Sequence[Any]:
    if not exprs:
        raise RootsError("the list of expressions is empty; give at least one")
    for expr in exprs:
        if not is_expression(expr):
            raise TypeError(f"{shown(expr)} is not an egglog expression; give one, or a list")
    return exprs


def _answer(result: Result, include_cost: bool, include_result: bool) -> Any:
    if include_result:
        return result.expr, result
    if include_cost:
        return result.expr, int(result.cost) if result.cost.is_integer() else result.cost
    return result.expr
