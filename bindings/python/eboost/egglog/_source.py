"""What egglog may extract for some expressions, at egglog's costs, and the way back."""

from __future__ import annotations

import copy
import gc
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from itertools import accumulate, count, islice, repeat
from typing import Any

from .. import _native
from .._columns import Columns
from .._errors import InputError, NoTermError, shown
from .._source import Source, to_cost
from ._order import TermOrder
from ._pickling import Pickled
from ._private import Snapshot, Table

# What egglog charges for a base value, and for a container beside its elements.
VALUE_COST = 1
CONTAINER_COST = 0

# Takes an expression, the cost that egglog gives it, and its number of children. Gives its own
# cost, and a weight or `None` for each child, or no list if none has a weight.
CostFunction = Callable[[Any, float, int], tuple[Any, list[float | None] | None]]


@contextmanager
def _without_collection() -> Iterator[None]:
    """A large expression is many objects and no garbage. Looking for it adds a third."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class NoExpressionError(NoTermError):
    """Its `root` is an expression."""

    def __reduce__(self) -> tuple[Any, ...]:
        return NoTermError, self.args, vars(self) | {"root": Pickled(self.root)}


class EgglogSource(Source):
    """Copies whole tables, since a loop over their rows in Python would take longer."""

    def __init__(
        self,
        egraph: Any,
        exprs: Sequence[Any],
        is_list: bool,
        cost: CostFunction | None,
        value_cost: float,
    ) -> None:
        self.snapshot, self.exprs, self.is_list = Snapshot(egraph, exprs), exprs, is_list
        self.cost_function, self.value_cost = cost, value_cost
        self.columns = Columns()
        # For each node, its constructor, or the sort of its value.
        self.heads: list[Table | str] = []
        self.values: dict[int, Any] = {}
        # Values of different sorts can be equal, so each sort has its own classes.
        numbers = count()
        self.classes: dict[str, dict[Any, int]] = defaultdict(lambda: defaultdict(numbers.__next__))
        self.columns.roots = [self.classes[sort][value] for sort, value in self.snapshot.roots]
        self._copy()
        # A class may have no row that can be extracted.
        for number in set(range(next(numbers))).difference(self.columns.classes):
            self._append("", [number], [""], [math.inf], 0)
        for sort, classes in self.classes.items():
            self.columns.sorts.append((self.snapshot.kind(sort) == "base", [*classes.values()]))
        super().__init__(_native.Graph.build(self.columns))

    def _copy(self) -> None:
        """Goes round the sorts, since copying one finds further values of others."""
        copied: dict[str, int] = {}
        while sorts := [s for s, found in self.classes.items() if copied.get(s) != len(found)]:
            for sort in sorts:
                kind, is_new, first = self.snapshot.kind(sort), sort not in copied, copied.get(sort)
                copied[sort] = len(self.classes[sort])
                if kind != "eclass":
                    self._copy_values(sort, list(islice(self.classes[sort], first, None)), kind)
                elif is_new:
                    for table in self.snapshot.tables(sort):
                        self._copy_rows(sort, table)

    def _copy_rows(self, sort: str, table: Table) -> None:
        arity, costs = len(table.sorts), table.costs
        if min(costs, default=0) < 0:
            raise InputError(f"set_cost gives {table.op} the cost {min(costs)}; give at least 0")
        if self.cost_function:
            rows = (table.inputs[row * arity : (row + 1) * arity] for row in count())
            arguments = ([*map(self.snapshot.opaque, table.sorts, row)] for row in rows)
            calls = (table.call(each) if all(each) else None for each in arguments)
            places = count(len(self.heads))
            costs = list(map(self._ask, places, costs, calls, repeat(arity)))
        children = table.inputs
        for place, child_sort in enumerate(table.sorts):
            children[place::arity] = map(
                self.classes[child_sort].__getitem__, children[place::arity]
            )
        self.columns.children += children
        classes = list(map(self.classes[sort].__getitem__, table.outputs))
        head = table._replace(inputs=[], outputs=[], costs=[])
        self._append(head, classes, [table.op] * len(classes), costs, arity)

    def _copy_values(self, sort: str, values: list[Any], kind: str) -> None:
        classes = list(map(self.classes[sort].__getitem__, values))
        self.values.update(zip(classes, values, strict=True))
        ops = self.snapshot.labels(sort, values)
        if kind == "base":
            self._append(sort, classes, ops, self._prices(sort, values, self.value_cost, 0), 0)
            return
        for value, number, op in zip(values, classes, ops, strict=True):
            if (elements := self.snapshot.elements(sort, value)) is not None:
                self.columns.children += [self.classes[inner][held] for inner, held in elements]
                costs = self._prices(sort, [value], CONTAINER_COST, len(elements))
                self._append(sort, [number], [op], costs, len(elements))

    def _prices(self, sort: str, values: list[Any], cost: float, arity: int) -> list[float]:
        if self.cost_function is None:
            return [cost] * len(values)
        decls = (self.snapshot.opaque(sort, value) for value in values)
        return list(map(self._ask, count(len(self.heads)), repeat(cost), decls, repeat(arity)))

    def _ask(self, place: int, cost: float, decl: Any, arity: int) -> float:
        """The cost of the node at `place`. What has no `decl` has no term, so any cost will do."""
        if decl is None or self.cost_function is None:
            return cost
        expr = self.snapshot.expression(decl)
        own, weights = self.cost_function(expr, cost, arity)
        if weights:
            self.columns.scopes[place] = weights
        return to_cost(own, lambda: f"the cost function: {shown(expr)}")

    def _append(
        self, head: Table | str, classes: list[int], ops: list[str], costs: list[float], arity: int
    ) -> None:
        self.heads += [head] * len(classes)
        self.columns.classes += classes
        self.columns.ops += ops
        self.columns.costs += costs
        self.columns.arities += [arity] * len(classes)

    def nodes_of(self, number: int) -> list[int]:
        return [node for node, other in enumerate(self.columns.classes) if other == number]

    def egglog_name(self, node: int) -> str:
        head = self.heads[node]
        return head.egglog_name if isinstance(head, Table) else head

    def narrowed(self, place: int, tops: list[int] | None) -> EgglogSource:
        """For one of the expressions. With `tops`, its term must have one of those nodes on top.

        Copies of them form a new class, so that the term may hold their own class again.
        """
        columns, starts, narrowed = self.columns, self._starts, copy.copy(self)
        del narrowed._starts
        narrowed.exprs, narrowed.is_list, narrowed.heads = [self.exprs[place]], False, [*self.heads]
        narrowed.columns = Columns(*map(copy.copy, vars(columns).values()))
        root = columns.roots[place] if tops is None else self.graph.class_count
        narrowed.columns.roots = [root]
        for node in tops or ():
            narrowed.columns.children += columns.children[starts[node] : starts[node + 1]]
            if node in columns.scopes:
                narrowed.columns.scopes[len(narrowed.heads)] = columns.scopes[node]
            op, cost = columns.ops[node], columns.costs[node]
            narrowed._append(self.heads[node], [root], [op], [cost], columns.arities[node])
        narrowed.graph = _native.Graph.build(narrowed.columns)
        return narrowed

    @cached_property
    def _starts(self) -> list[int]:
        return list(accumulate(self.columns.arities, initial=0))

    @_without_collection()
    def expressions(self, extraction: _native.Extraction) -> Any:
        """The extracted expression, or a list if a list was asked for. Nothing recurses."""
        snapshot, (steps, roots) = self.snapshot, extraction.places(self.graph)
        decls: list[Any] = []
        widths = {sort: snapshot.entry_width(sort) for sort in self.classes}
        order = TermOrder() if any(widths.values()) else None
        for step, (node, children) in enumerate(steps):
            head, number = self.heads[node], self.columns.classes[node]
            if order and isinstance(head, str) and widths[head]:
                children = order.sorted(children, widths[head])
            args = [decls[child] for child in children]
            if isinstance(head, Table):
                decls.append(head.call(args))
            elif snapshot.kind(head) == "base":
                decls.append(snapshot.base(head, self.values[number]))
            else:
                decls.append(snapshot.container(head, self.values[number], args))
            if order and isinstance(head, Table):
                order.add(step, head.egglog_name, children)
            elif order and isinstance(head, str):
                key = snapshot.order_key(head, self.values[number], decls[step])
                order.add(step, (len(children), key), children)
        exprs = [snapshot.expression(decls[root]) for root in roots]
        return exprs if self.is_list else exprs[0]

    def op_name(self, op: object) -> str:
        name = super().op_name(op) if isinstance(op, str) else self.snapshot.op_of(op)
        # A constructor that these expressions do not reach is no misspelling.
        if not isinstance(op, str) or name in self.snapshot.ops.values():
            self.declared_ops.add(name)
        return name

    def explain(self, error: NoTermError) -> NoTermError:
        place = self.columns.roots.index(self.graph.class_number(error.root) or 0)
        clearer = NoExpressionError(
            f"the expression {shown(self.exprs[place])} has no term to extract: every candidate "
            "contains a call that is unextractable, subsumed, deleted, excluded or of infinite cost"
        )
        clearer.root = self.exprs[place]
        return clearer
