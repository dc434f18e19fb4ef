"""An e-graph of the caller's own keys.

The engine and all files know a class by its number, in the order in which the nodes first
mention it, and a node as `CLASS.INDEX`. Messages use the caller's keys.
"""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable, Hashable, Mapping
from functools import cached_property
from typing import Any

from . import _json, _native
from ._columns import Columns, Delay, Uses
from ._errors import Error, InputError, NoTermError, RootsError, shown, warn
from ._source import Node, Source, ask_cost, read

# Where the engine's messages name a class or a node.
_ID_IN_MESSAGE = re.compile(r'(class|node|cycle|->) "([0-9.]+)"')


class _Names(dict[Hashable, str]):
    """Gives each key a readable name that no other has."""

    def __init__(self) -> None:
        self.taken: set[str] = set()

    def __missing__(self, key: Hashable) -> str:
        name = _json.printable(key if isinstance(key, str) else shown(key))
        while name in self.taken:
            name = f"{name} #{len(self)}"
        self.taken.add(name)
        self[key] = name
        return name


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

    def start_in_ids(self, start: Mapping[Any, Any]) -> Mapping[Any, Any]:
        # A result file has the engine's ids already. What is malformed is left for the reader.
        if "format" in start or not isinstance(start.get("choices"), Mapping):
            return start
        # An unknown class or node keeps its entry, so that the warning counts it as missing.
        choices = {
            str(self.numbers.get(eclass, f"?{place}")): self._node_ids.get(node, "?")
            for place, (eclass, node) in enumerate(start["choices"].items())
        }
        return {"choices": choices}

    def knows(self, choices: Mapping[Any, Any]) -> bool:
        return any(node in self._node_ids for node in choices.values())

    def reword(self, message: str) -> str:
        if not _ID_IN_MESSAGE.search(message):
            return message
        names = {str(number): key for key, number in self.numbers.items()}
        names |= {id: own for own, id in self._node_ids.items()}
        return _ID_IN_MESSAGE.sub(lambda at: f"{at[1]} {shown(names.get(at[2], at[2]))}", message)

    def explain(self, error: Error, keywords: dict[str, Any]) -> Error:
        if not isinstance(error, NoTermError):
            error.args = (self.reword(str(error)),)
            return error
        named, keywords, _, _ = self._named(keywords)
        try:
            _native.extract(named.graph, keywords | {"greedy": True, "time_limit": 0})
        except NoTermError as clearer:
            clearer.root = self.class_key(error.root)
            return clearer
        return error

    def check(self, result: Mapping[Any, Any], keywords: dict[str, Any]) -> dict[str, Any]:
        # Only a result file has a format, and its ids are the numbers.
        if "format" in result:
            return self.check_ids(result, keywords)
        named, keywords, classes, nodes = self._named(keywords)

        def rename(claim: Any) -> Any:
            """What is malformed is left for the reader to refuse."""
            if not (isinstance(claim, Mapping) and isinstance(claim.get("choices"), Mapping)):
                return claim
            choices = {classes[eclass]: nodes[node] for eclass, node in claim["choices"].items()}
            return {**claim, "choices": choices}

        lists = {
            "roots": [classes[root] for root in result.get("roots", ())],
            "alternatives": [rename(other) for other in result.get("alternatives", ())],
        }
        return named.check_ids({**rename(result), **lists}, keywords)

    def to_dict(self) -> dict[str, Any]:
        """In the egraph-serialize format, with the engine's ids."""
        graph = self._serialize(lambda key: str(self.numbers[key]), [*self._node_ids.values()])
        return graph | {"root_eclasses": self.root_ids([], False) if self.roots else []}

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

    def _named(self, keywords: dict[str, Any]) -> tuple[Source, dict[str, Any], _Names, _Names]:
        """The same problem with readable ids, which is slower to build."""
        classes, nodes = _Names(), _Names()
        graph = self._serialize(classes.__getitem__, [nodes[node.id] for node in self.own_nodes])
        roots = [classes[self.class_key(id)] for id in keywords["roots"]]
        of_the_run = ("progress", "starts", "checkpoint")
        keywords = {name: value for name, value in keywords.items() if name not in of_the_run}
        return read(graph, {}), keywords | {"roots": roots}, classes, nodes

    def _serialize(self, class_id: Callable[[Hashable], str], ids: list[str]) -> dict[str, Any]:
        # In this format, a child is any node of its class.
        member = {node.eclass: id for node, id in zip(self.own_nodes, ids, strict=True)}
        nodes: dict[str, dict[str, Any]] = {}
        for node, id, delay in zip(self.own_nodes, ids, self.delays, strict=True):
            nodes[id] = {
                "op": _json.printable(str(node.op)),
                "children": [member[child] for child in node.children],
                "eclass": class_id(node.eclass),
                "cost": node.cost if node.cost < math.inf else None,
                **({} if delay == 1 else {"delay": delay}),
            }
        for place, amounts in self.uses.items():
            nodes[ids[place]]["uses"] = amounts
        return {"nodes": nodes}
