"""An e-graph as the engine holds it, with the way between its ids and the caller's names."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Mapping
from typing import Any, NamedTuple

from . import _json, _native
from ._errors import InputError, NoTermError, shown
from ._settings import to_number


class Node(NamedTuple):
    """An e-node. `children` are classes, and `cost` does not include their costs."""

    id: Any
    eclass: Any
    op: Any
    children: tuple[Any, ...]
    cost: float


class Scope(NamedTuple):
    """The term of a child that has a weight. `cost` is what it costs once."""

    cost: float
    choices: dict[Any, Any]


class Step(NamedTuple):
    """A chosen node of one scope. `children` are places in the list of all steps."""

    node: Node
    children: list[int]
    is_outermost: bool


def to_cost(value: Any, node: Callable[[], str]) -> float:
    """`node` describes whose cost it is, and is only called for an error."""
    try:
        if (cost := to_number(value)) > -math.inf:
            return cost
    except TypeError:
        pass
    remedy = "give a finite number, or math.inf to forbid it"
    raise InputError(f"{node()} costs {shown(value)}; {remedy}")


def ask_cost(function: Callable[[Node], Any], node: Node) -> float:
    return to_cost(function(node), lambda: f"the cost function: node {shown(node.id)}")


class Source:
    """An e-graph whose classes and nodes have the ids of its JSON."""

    def __init__(self, graph: _native.Graph, path: str | None = None) -> None:
        self.graph = graph
        self.path = path
        # The ops in the settings that the e-graph may lack without a warning.
        self.declared_ops: set[str] = set()

    def priced(self, function: Callable[..., Any]) -> Source:
        graph = self.graph.with_function(lambda *fields: ask_cost(function, Node(*fields)))
        return Source(graph, self.path)

    def op_name(self, op: object) -> str:
        """The text of an op or a resource in the settings."""
        return _json.printable(str(op))

    def root_ids(self, roots: list[Any], skip_missing: bool) -> list[str]:
        """No roots stand for the e-graph's own."""
        return [_json.printable(str(root)) for root in roots]

    def class_key(self, id: str) -> Hashable:
        return id

    def own_choices(self, choices: dict[str, str]) -> dict[Any, Any]:
        """Choices in the engine's ids, with the caller's names in their place."""
        return choices

    def steps(
        self, extraction: _native.Extraction, costs: dict[str, float]
    ) -> tuple[list[Step], list[int]]:
        """The steps, children first and at their costs under the table, and the roots' places."""
        found, roots = extraction.steps(self.graph)
        steps: list[Step] = []
        for (scope, id, eclass, op, cost), children in found:
            classes = tuple(steps[child].node.eclass for child in children)
            node = self.own_node(Node(id, eclass, op, classes, costs.get(op, cost)))
            steps.append(Step(node, children, scope is None))
        return steps, roots

    def own_node(self, node: Node) -> Node:
        """A node with the engine's ids as the caller knows it."""
        return node

    def in_ids(self, result: Mapping[Any, Any]) -> Mapping[Any, Any]:
        """A result in the caller's names, with the engine's ids in their place."""
        return result

    def knows(self, choices: Mapping[Any, Any]) -> bool:
        """Whether these choices of a `Result` are in names that the caller gave this e-graph."""
        return False

    def name(self, kind: str, id: str) -> str | None:
        """What messages call the "class" or the "node" with this id. `None` is the id itself."""
        return None

    def explain(self, error: NoTermError) -> NoTermError:
        """The error, with the caller's own value as its `root`."""
        error.root = self.class_key(error.root)
        return error

    def check(self, result: Any, keywords: dict[str, Any]) -> dict[str, Any]:
        """Checks a result that is in the engine's ids."""

        def reader(text: bytes | str, name: str) -> dict[str, Any]:
            return _native.check(self.graph, text, name, keywords)

        return _json.read(reader, result, "the result")


def read(value: Any, keywords: dict[str, Any]) -> Source:
    """From a path or a dict."""

    def reader(text: bytes | str, name: str) -> Source:
        graph = _native.Graph.read(text, name, keywords)
        return Source(graph, text if isinstance(text, str) else None)

    if isinstance(value, str) and value.lstrip().startswith("{") and '"nodes"' in value:
        raise InputError("a string is read as a path; pass JSON text to eboost.EGraph.from_json")
    return _json.read(reader, value, "the e-graph")
