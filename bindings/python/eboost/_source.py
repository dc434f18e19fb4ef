"""An e-graph as the engine holds it, with the way between its ids and the caller's names."""

from __future__ import annotations

import json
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

    def choices(self, extraction: _native.Extraction) -> dict[Any, Any]:
        return extraction.choices()

    def nodes(self, extraction: _native.Extraction, costs: dict[str, float]) -> dict[Any, Node]:
        """The chosen node of each class, children first, at its cost under the table `costs`."""
        graph = self.graph.with_table(list(costs.items()))
        chosen = json.loads(extraction.nodes(graph))["nodes"]
        nodes = {}
        for id, node in chosen.items():
            children = tuple(chosen[child]["eclass"] for child in node["children"])
            nodes[node["eclass"]] = Node(id, node["eclass"], node["op"], children, node["cost"])
        return nodes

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
