"""Each form in which a caller gives costs, as the own costs and the weights of nodes."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from .. import _native
from .._errors import SettingsError, shown
from .._settings import to_number
from ._source import CostFunction


def cost_function(egraph: Any, costs: Callable[..., Any] | None, model: Any) -> CostFunction | None:
    """From a function for `costs`, or from a `cost_model` of egglog's."""
    if model is None:
        return None if costs is None else lambda expr, cost, _: (costs(expr, cost), None)
    if costs is not None:
        raise SettingsError("a function for costs and a cost_model both give every cost; keep one")
    if hasattr(model, "marginal_cost"):
        return lambda expr, *_: (model.marginal_cost(egraph, expr), None)
    if not callable(model):
        remedy = "give a function of the e-graph, an expression and its children's costs"
        raise SettingsError(f"cost_model is {shown(model)}: {remedy}")
    return partial(_linear_form, partial(model, egraph))


def _linear_form(
    model: Callable[..., Any], expr: Any, _cost: float, children: int
) -> tuple[float, list[float | None] | None]:
    def total(costs: list[int]) -> float:
        try:
            return to_number(model(expr, costs))
        except (TypeError, AttributeError) as cause:
            raise SettingsError(
                f"cost_model does not take and give numbers for {shown(expr)} ({cause!r}); give "
                "one that does. Leave out greedy_dag_cost_model, as eboost counts a shared "
                "subterm once itself"
            ) from cause

    form = _native.linear_form(total, children)
    if isinstance(form, str):
        raise SettingsError(f"cost_model: the cost of {shown(expr)} {form}")
    own, weights = form
    scopes = [None if weight == 1 else weight for weight in weights]
    return own, scopes if any(weight != 1 for weight in weights) else None
