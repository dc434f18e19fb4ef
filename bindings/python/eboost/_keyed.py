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
from ._columns import Columns, Delay, Scopes, Uses
from ._errors import InputError, RootsError, shown, warn
from ._source import Node, Scope, Source, ask_cost

# Starts the id of a key that the e-graph lacks. The rest of the id is what messages call the key.
_UNKNOWN = "?"


def _id(known: object, key: Hashable) -> str:
    return _UNKNOWN + _json.printable(shown(key)) if known is None else str(known)


class KeyedSource(Source):
    def __init__(
        self,
        nodes: list[Node],
        delays: list[Delay],
        uses: Uses,
        scopes: Scopes,
        roots: list[Hashable],
    ) -> None:
        self.own_nodes, self.delays, self.uses, self.roots = nodes, delays, uses, roots
        self.scopes = scopes
        self.keys = list({key: None for node in nodes for key in (node.eclass, *node.children)})
        self.numbers = numbers = {key: number for number, key in enumerate(self.keys)}
        columns = Columns(
            classes=[numbers[node.eclass] for node in nodes],
            ops=[_json.printable(str(node.op)) for node in nodes],
            costs=[node.cost for node in nodes],
            delays=delays,
            uses=uses,
            scopes=scopes,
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
        return KeyedSource(nodes, self.delays, self.uses, self.scopes, self.roots)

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

    def own_choices(self, choices: dict[str, str]) -> dict[Any, Any]:
        return {self.class_key(eclass): self._nodes[node].id for eclass, node in choices.items()}

    def own_node(self, node: Node) -> Node:
        own = self._nodes[node.id]
        return own if own.cost == node.cost else own._replace(cost=node.cost)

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
        scopes = {
            _id(self.numbers.get(root), root): self.in_ids(
                scope._asdict() if isinstance(scope, Scope) else scope
            )
            for root, scope in result.get("scopes", {}).items()
        }
        return {**result, "choices": choices, "roots": roots, "scopes": scopes, **lists}

    def knows(self, choices: Mapping[Any, Any]) -> bool:
        return any(node in self._node_ids for node in choices.values())

    def name(self, kind: str, id: str) -> str | None:
        if id.startswith(_UNKNOWN):
            return id.removeprefix(_UNKNOWN)
        if kind == "node":
            return shown(self._nodes[id].id) if id in self._nodes else None
        return shown(self.class_key(id)) if id.isdecimal() and int(id) < len(self.keys) else None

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
        for place, weights in self.scopes.items():
            nodes[ids[place]]["scopes"] = weights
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
    def _nodes(self) -> dict[str, Node]:
        """The caller's node for each id of the engine."""
        return dict(zip(self._node_ids.values(), self.own_nodes, strict=True))
