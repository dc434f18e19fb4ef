"""egglog's variants: a term for each node of a class."""

from __future__ import annotations

import copy
import time
from typing import Any

from .. import _native
from .._errors import LateError, NoTermError, OverBudgetError, warn
from .._result import Result
from .._run import Run
from ._source import EgglogSource


def variants(run: Run, source: EgglogSource, count: int) -> list[list[Any]]:
    """For each root, its best term, and then those of its other nodes by cost."""
    nodes = [source.nodes_of(root) for root in source.columns.roots]
    runs = [min(count, len(each)) for each in nodes]
    return [
        _of_root(run, source, place, nodes[place], count, sum(runs[place:]))
        for place in range(len(nodes))
    ]


def _of_root(
    run: Run, source: EgglogSource, place: int, nodes: list[int], count: int, runs_left: int
) -> list[Any]:
    keywords = dict(run.keywords)
    found: list[tuple[tuple[float, str], Any]] = []
    while nodes and len(found) < count:
        # The first run is that of `extract`. Each later one takes the best of the other nodes.
        narrowed = source.narrowed(place, nodes if found else None)
        try:
            raw, result = _extract(run, narrowed, keywords, runs_left - len(found))
        except NoTermError:
            break
        except (LateError, OverBudgetError) as error:
            if not found:
                raise
            if not getattr(error, "is_proved", True):
                warn(["a further variant may be within the budgets; allow more time to find it"])
            break
        # "min" is the least delay of the class, and not each variant's own.
        if keywords.get("max_delay") == "min":
            keywords["max_delay"] = result.delay
        top = raw.places(narrowed.graph)[0][-1][0]
        nodes.remove(nodes[top - len(source.heads)] if found else top)
        found.append(((result.cost, narrowed.egglog_name(top)), narrowed.expressions(raw)))
    found[1:] = sorted(found[1:], key=lambda variant: variant[0])
    return [expr for _, expr in found]


def _extract(
    whole: Run, source: EgglogSource, keywords: dict[str, Any], runs_left: int
) -> tuple[_native.Extraction, Result]:
    """One run of the call `whole`, with its share of the time that is left."""
    run = copy.copy(whole)
    run.source, run.keywords, run.began = source, dict(keywords), time.monotonic()
    if "time_limit" in keywords:
        run.keywords["time_limit"] = (
            float(keywords["time_limit"]) - run.began + whole.began
        ) / runs_left
    raw = run.call(_native.extract)
    return raw, run.result(raw, Result)
