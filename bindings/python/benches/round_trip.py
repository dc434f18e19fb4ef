"""Times `eboost.egglog.extract` against egglog's own serialisation, on 100,000 nodes.

Run it in a Python that has a release build of eboost, and egglog. The ratio is the whole call, less
the time in eboost's engine, over the serialising. Each time is the median of runs that take turns.
"""

from __future__ import annotations

import statistics
import time
from collections.abc import Callable
from importlib import metadata

from egglog import EGraph, Expr, birewrite, function, i64, i64Like, rewrite, union, var, vars_

import eboost.egglog

NODES = 100_000
RUNS = 5


class M(Expr):
    def __init__(self, value: i64Like) -> None: ...
    def __add__(self, other: M) -> M: ...  # type: ignore[empty-body]
    def __mul__(self, other: M) -> M: ...  # type: ignore[empty-body]


@function(unextractable=True)
def tree(number: i64Like) -> M: ...  # type: ignore[empty-body]


def sums() -> tuple[EGraph, M]:
    """Two sums of ten numbers, in every order and grouping: large classes and a small term."""
    first, second = (sum(map(M, range(start + 1, start + 10)), M(start)) for start in (0, 1))
    egraph, (a, b, c) = EGraph(first * second), vars_("a b c", M)
    egraph.register(rewrite(a + b).to(b + a), birewrite((a + b) + c).to(a + (b + c)))
    egraph.run(12)
    return egraph, first * second


def forest(forms: int) -> tuple[EGraph, M]:
    """A binary tree with some forms of each inner node, so that the term needs every class."""
    n, inner = var("n", i64), NODES // (forms + 2)
    left, right = tree(2 * n), tree(2 * n + 1)
    egraph = EGraph(union(tree(1)).with_(tree(1)))
    for form in [left + right, right + left, left * right, right * left][:forms]:
        egraph.register(rewrite(tree(n)).to(form, n < inner))
    egraph.register(rewrite(tree(n)).to(M(n), n >= inner))
    egraph.run(20)
    return egraph, tree(1)


def seconds(call: Callable[[], object]) -> float:
    began = time.perf_counter()
    call()
    return time.perf_counter() - began


def compare(name: str, egraph: EGraph, expr: M) -> None:
    def run() -> tuple[float, ...]:
        serialising = seconds(lambda: egraph._egraph.serialize([]).to_json())
        began = time.perf_counter()
        result = eboost.egglog.extract(egraph, expr, include_result=True)[1]
        whole, engine = time.perf_counter() - began, result.trace[-1].seconds
        sizes = result._source.graph.node_count, len(result.choices)
        del result
        return *sizes, serialising, engine, whole, seconds(lambda: egraph.extract(expr))

    runs = zip(*(run() for _ in range(RUNS)), strict=True)
    nodes, chosen, serialising, engine, whole, own = map(statistics.median, runs)
    print(
        f"| {name} | {nodes:,} | {chosen:,} | {serialising:.2f} | {engine:.2f} | {whole:.2f} "
        f"| {(whole - engine) / serialising:.1f} | {own:.2f} |"
    )


print(f"egglog {metadata.version('egglog')}; times in seconds")
print("| E-graph | Nodes | Chosen | Serialising | Engine | Whole call | Ratio | egraph.extract |")
compare("sums", *sums())
compare("tree", *forest(4))
