"""An e-graph of the caller's own keys.

The engine and all files know a class by its number, in the order in which the nodes first
mention it, and a node as `CLASS.INDEX`. Messages use the caller's keys.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Hashable, Mapping
from functools import cached_property
from typing import Any

from . import _json, _native
from ._columns import Columns, Delay, Uses
from ._errors import InputError, RootsError, shown, warn
from ._source import Node, Source, ask_cost

# Starts the id of a key that the e-graph lacks. The rest of the id is what messages call the key.
_UNKNOWN = "?"


def _id(known: object, key: Hashable) -> str:
    return _UNKNOWN + _json.printable(shown(key)) if known is None else str(known)


class KeyedSource(Source):
    def __init__(
        self, nodes: list[Node], delays: list[Delay], uses: Uses, roots: list[Hashable]
    ) -> None:
        self.own_nodes, self.delays, self.uses, self.roots = nodes, delays, uses, roots
        self.keys = list({key: None for node in nodes for key in (node.eclass, *node.children)})
        self.numbers = numbers = {key: number for number, key in enumerate(self.keys)}
        columns = Columns(
            classes=[numbers[node.eclass] for node in nodes],
            ops=[_json.printable(str(node.op)) for node in nodes],
            costs=[node.cost for node in nodes],
            delays=delays,
            uses=uses,
            arities=[len(node.children) for node in nodes],
            children=[numbers[child] for node in nodes for child in node.children],
        )
        if len(filled := set(columns.classes)) < len(numbers):
            edges = ((node, child) for node in nodes for child in node.children)
            node, child = next(edge for edge in edges if numbers[edge[1]] not in filled)
            raise InputError(
                f"the e-graph: the node {shown(node.op)} of the class {shown(node.eclass)} has the "
                f"child {shown(child)}, a class with no node; add one, or give its class's key"
            )
        super().__init__(_native.Graph.build(columns))

    def priced(self, function: Callable[..., Any]) -> Source:
        nodes = [
            node if node.cost == math.inf else node._replace(cost=ask_cost(function, node))
            for node in self.own_nodes
        ]
        return KeyedSource(nodes, self.delays, self.uses, self.roots)

    def root_ids(self, roots: list[Any], skip_missing: bool) -> list[str]:
        roots = roots or self.roots
        if not roots:
            raise RootsError("the e-graph has no roots; call add_root, or pass roots=[...]")
        ids = [str(self.numbers[root]) for root in roots if root in self.numbers]
        for root in roots:
            if root not in self.numbers:
                fault = f"the root {shown(root)} is a class with no node"
                if not (skip_missing and ids):
                    raise RootsError(f"the e-graph: {fault}; add one, or give its class's key")
                warn([f"{fault}: skipped"])
        return ids

    def class_key(self, id: str) -> Any:
        return self.keys[int(id)]

    def choices(self, extraction: _native.Extraction) -> dict[Any, Any]:
        return {eclass: node.id for eclass, node in self.nodes(extraction, {}).items()}

    def nodes(self, extraction: _native.Extraction, costs: dict[str, float]) -> dict[Any, Node]:
        nodes = [self.own_nodes[place] for place in extraction.places(self.graph)]
        if costs:
            ops = (_json.printable(str(node.op)) for node in nodes)
            nodes = [
                n._replace(cost=costs.get(op, n.cost)) for n, op in zip(nodes, ops, strict=True)
            ]
        return {node.eclass: node for node in nodes}

    def in_ids(self, result: Any) -> Any:
        # A result file has the engine's ids already. What is malformed is left for the reader.
        if not (isinstance(result, Mapping) and isinstance(result.get("choices"), Mapping)):
            return result
        if "format" in result:
            return result
        choices = {
            _id(self.numbers.get(eclass), eclass): _id(self._node_ids.get(node), node)
            for eclass, node in result["choices"].items()
        }
        roots = [_id(self.numbers.get(root), root) for root in result.get("roots", ())]
        lists = {
            key: list(map(self.in_ids, result.get(key, ()))) for key in ("alternatives", "front")
        }
        return {**result, "choices": choices, "roots": roots, **lists}

    def knows(self, choices: Mapping[Any, Any]) -> bool:
        return any(node in self._node_ids for node in choices.values())

    def name(self, kind: str, id: str) -> str | None:
        if id.startswith(_UNKNOWN):
            return id.removeprefix(_UNKNOWN)
        own = self._own_ids
        return shown(own[kind, id]) if (kind, id) in own else None

    def to_dict(self) -> dict[str, Any]:
        """In the egraph-serialize format, with the engine's ids."""
        ids = list(self._node_ids.values())
        # In this format, a child is any node of its class.
        member = {node.eclass: id for node, id in zip(self.own_nodes, ids, strict=True)}
        nodes: dict[str, dict[str, Any]] = {}
        for node, id, delay in zip(self.own_nodes, ids, self.delays, strict=True):
            nodes[id] = {
                "op": _json.printable(str(node.op)),
                "children": [member[child] for child in node.children],
                "eclass": str(self.numbers[node.eclass]),
                "cost": node.cost if node.cost < math.inf else None,
                **({} if delay == 1 else {"delay": delay}),
            }
        for place, amounts in self.uses.items():
            nodes[ids[place]]["uses"] = amounts
        return {"nodes": nodes, "root_eclasses": self.root_ids([], False) if self.roots else []}

    @cached_property
    def _node_ids(self) -> dict[Hashable, str]:
        """The engine's id for each of the caller's."""
        sizes: Counter[int] = Counter()
        ids = {}
        for node in self.own_nodes:
            number = self.numbers[node.eclass]
            ids[node.id] = f"{number}.{sizes[number]}"
            sizes[number] += 1
        return ids

    @cached_property
    def _own_ids(self) -> dict[tuple[str, str], Hashable]:
        """The caller's key or id for each class and node of the engine."""
        classes = {("class", str(number)): key for key, number in self.numbers.items()}
        return classes | {("node", id): own for own, id in self._node_ids.items()}
