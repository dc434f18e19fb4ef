"""The e-graph that callers build or load."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Set
from contextlib import suppress
from typing import Any, TypeAlias

from . import _json, _native
from ._columns import Delay, Scopes, Uses
from ._errors import InputError, shown
from ._keyed import KeyedSource
from ._settings import FilePath, is_path, to_amount, to_number
from ._source import Node, Source, read, to_cost


class EGraph:
    """An e-graph to extract from. Any hashable value can be the key of a class."""

    def __init__(self) -> None:
        self._nodes: dict[Hashable, Node] = {}
        self._delays: list[Delay] = []
        self._uses: Uses = {}
        self._scopes: Scopes = {}
        self._roots: list[Hashable] = []
        self._built: KeyedSource | None = None
        self._loaded: Source | None = None

    @classmethod
    def load(cls, graph: FilePath | Mapping[str, Any]) -> EGraph:
        """Parses a JSON file or a dict once, for use in many calls. The result is read-only."""
        loaded = cls()
        loaded._loaded = source_of(graph, {})
        return loaded

    @classmethod
    def from_json(cls, text: str | bytes) -> EGraph:
        """Like `load`, but takes JSON text."""
        if not isinstance(text, str | bytes):
            raise TypeError(f"the JSON is {shown(text)}: give a string or bytes")
        data = text.encode(errors="surrogatepass") if isinstance(text, str) else text
        loaded = cls()
        loaded._loaded = Source(_native.Graph.read(data, "the e-graph", {}))
        return loaded

    def add_node(
        self,
        eclass: Hashable,
        op: object,
        children: Iterable[Hashable] = (),
        cost: float = 1,
        *,
        delay: float | Iterable[float] = 1,
        uses: Mapping[Any, float] | None = None,
        scopes: Iterable[float | None] | None = None,
        id: Hashable | None = None,
    ) -> Any:
        """Adds a node to the class `eclass`, and returns the node's id.

        op: any object. Tables and files refer to it as `str(op)`.
        children: the keys of classes. Their nodes can be added later.
        cost: the node's own cost. It can be zero or negative, and `math.inf` forbids the node.
        delay: a number, or a list with one number for each child. Only `max_delay` uses it.
        uses: the amount of each resource, such as `{"dsp": 1}`. Only `budgets` uses it.
        scopes: a weight or `None` for each child. A child with a weight is extracted by itself,
            and the node pays the weight times that cost.
        id: any hashable value that no other node has. By default, nodes are numbered from 0.
        """
        self._change()
        id = len(self._nodes) if id is None else id

        def name() -> str:
            return f"the node {shown(op)} of the class {shown(eclass)}"

        if isinstance(children, str | bytes) or not isinstance(children, Iterable):
            raise TypeError(f"{name()} has the children {shown(children)}: give a list of classes")
        node = Node(id, eclass, op, tuple(children), to_cost(cost, name))
        try:
            hash((id, eclass, node.children))
        except TypeError as cause:
            raise TypeError(f"{name()}: {cause}; give keys that can be hashed") from None
        if id in self._nodes:
            raise InputError(f"{name()} has the id {shown(id)} of another node; give a unique id")
        delay = _to_delay(delay, len(node.children), name)
        weights = None if scopes is None else _to_weights(scopes, len(node.children), name)
        if uses is not None:
            self._uses[len(self._nodes)] = _to_amounts(uses, name)
        if weights:
            self._scopes[len(self._nodes)] = weights
        self._delays.append(delay)
        self._nodes[id] = node
        return id

    def add_root(self, eclass: Hashable) -> None:
        """Marks a class as one to extract. The keyword `roots` overrides these roots."""
        self._change()
        hash(eclass)
        self._roots.append(eclass)

    def save(self, path: FilePath) -> None:
        """Writes the e-graph as JSON for the `eboost` command, with numbers in place of keys."""
        source = self._source()
        if not isinstance(source, KeyedSource):
            raise TypeError(
                "a loaded e-graph cannot be saved; use the JSON that it was loaded from"
            )
        text = json.dumps(source.to_dict())
        _native.write_file("the e-graph", _json.path_of(path, "the path"), text)

    def __repr__(self) -> str:
        if self._loaded:
            classes, nodes = self._loaded.graph.class_count, self._loaded.graph.node_count
        else:
            classes, nodes = len({node.eclass for node in self._nodes.values()}), len(self._nodes)
        return f"<EGraph: {classes} classes, {nodes} nodes>"

    def __getstate__(self) -> dict[str, Any]:
        if self._loaded:
            raise TypeError("a loaded e-graph cannot be pickled; pass its path or its dict")
        mutable = ("_nodes", "_delays", "_uses", "_scopes", "_roots")
        return vars(self) | {name: vars(self)[name].copy() for name in mutable} | {"_built": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle from before budgets or scopes lacks their attributes."""
        vars(self).update({"_uses": {}, "_scopes": {}} | state)

    def _change(self) -> None:
        if self._loaded:
            raise TypeError("a loaded e-graph cannot be changed; start from eboost.EGraph()")
        self._built = None

    def _source(self) -> Source:
        if self._loaded:
            return self._loaded
        if self._built is None:
            nodes = list(self._nodes.values())
            self._built = KeyedSource(
                nodes, self._delays[:], self._uses.copy(), self._scopes.copy(), self._roots[:]
            )
        return self._built


def _to_delay(given: Any, children: int, name: Callable[[], str]) -> Delay:
    def number(value: Any) -> float:
        try:
            delay = to_number(value)
        except TypeError:
            delay = math.nan
        if not delay >= 0:
            raise InputError(f"{name()} has the delay {shown(value)}; give it one of at least 0")
        return delay

    # An array of no dimensions claims to be iterable, but is a number.
    is_list = isinstance(given, Iterable) and getattr(given, "ndim", 1) > 0
    if not is_list or isinstance(given, str | bytes | Mapping | Set):
        return number(given)
    delays = tuple(map(number, given))
    if len(delays) != children:
        raise InputError(
            f"{name()} has the delays {shown(list(delays))}; "
            f"give a list of length {children}, with one for each child, or a single number"
        )
    return delays


def _to_weights(given: Any, children: int, name: Callable[[], str]) -> list[float | None]:
    with suppress(TypeError):
        weights = [None if weight is None else to_amount(weight) for weight in given]
        if len(weights) == children and not isinstance(given, bytes | Mapping | Set):
            return weights
    raise InputError(
        f"{name()} has the scopes {shown(given)}; give a list of length {children}, "
        "with None or a finite weight of at least 0 for each child"
    )


def _to_amounts(given: Any, name: Callable[[], str]) -> dict[str, float]:
    if not isinstance(given, Mapping):
        raise TypeError(f'{name()} uses {shown(given)}; give a dict such as {{"dsp": 1}}')
    amounts = {}
    for resource, amount in given.items():
        try:
            amounts[_json.printable(str(resource))] = to_amount(amount)
        except TypeError:
            fault = f"{name()} uses {shown(amount)} of {shown(resource)}"
            raise InputError(f"{fault}; give a finite amount of at least 0") from None
    return amounts


GraphLike: TypeAlias = EGraph | Mapping[str, Any] | FilePath


def source_of(graph: GraphLike, keywords: dict[str, Any]) -> Source:
    if isinstance(graph, EGraph):
        return graph._source()
    if isinstance(graph, Mapping) or is_path(graph):
        return read(
            graph, {name: keywords[name] for name in keywords.keys() & {"threads", "cancel"}}
        )
    kind = type(graph)
    remedy = "give a path, a dict or an eboost.EGraph"
    if kind.__module__.partition(".")[0] == "egglog":
        remedy = "for egglog, call eboost.egglog.extract(egraph, expr)"
    raise TypeError(f"the e-graph has the type {kind.__qualname__}; {remedy}")
