"""Reads an e-graph's tables and makes its expressions, through egglog's private API."""

from __future__ import annotations

import copy
import math
from base64 import standard_b64encode
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from importlib import metadata
from itertools import chain, filterfalse
from operator import attrgetter
from typing import Any, Literal, NamedTuple

from .._errors import InputError, SettingsError, UnsupportedError, shown

try:
    _VERSION = metadata.version("egglog")
except metadata.PackageNotFoundError:
    raise UnsupportedError("egglog is not installed: `pip install 'egglog>=13.2,<15'`") from None
if not _VERSION.startswith(("13.2.", "14.")):
    raise UnsupportedError(
        f"eboost.egglog supports egglog 13.2 and 14, and this is {_VERSION}: "
        "`pip install 'egglog>=13.2,<15'`, or get a newer eboost"
    )

from egglog import bindings  # noqa: E402
from egglog import declarations as d  # noqa: E402
from egglog.egraph_state import FromEggState  # noqa: E402
from egglog.runtime import RuntimeExpr, resolve_callable  # noqa: E402

__all__ = ["RuntimeExpr", "Snapshot", "Table", "d", "is_expression"]

_LITERALS = {"i64": "i64", "f64": "f64", "String": "string", "Bool": "bool"}
_SEQUENCES = {"Vec": "vec", "Set": "set", "MultiSet": "multiset"}
# The containers that egglog sorts when it extracts them, with the elements in each entry.
_SORTED = {} if _VERSION.startswith("13.") else {"Set": 1, "MultiSet": 1, "Map": 2}


class _NoTerm(Exception):
    pass


class Table(NamedTuple):
    """The rows of a constructor that may be extracted. `inputs` has those of each row in turn."""

    op: str
    egglog_name: str
    sorts: list[str]
    inputs: list[Any]
    outputs: list[Any]
    costs: list[float]
    call: Callable[[Sequence[Any]], Any]


class Snapshot:
    """An e-graph's tables once `exprs` are in it. A `decl` is a typed expression of egglog's."""

    def __init__(self, egraph: Any, exprs: Sequence[Any]) -> None:
        self.egraph, self.state, self.raw = egraph, egraph._state, egraph._egraph
        self.types, self.roots = {}, []
        for expr in exprs:
            egraph._add_decls(expr)
            decl = expr.__egg_typed_expr__
            self.roots.append(self.raw.eval_expr(self.state.typed_expr_to_egg(decl)))
            # A relation has a sort of its own, of which Python knows nothing.
            self.types[self.roots[-1][0]] = decl.tp
        self.types |= self.state.egg_sort_to_type_ref
        self.functions = self.raw.freeze().functions
        names = {ref: name for ref, (name, _) in self.state.callable_ref_to_egg_fn.items()}
        short = {ref: _short_name(ref) for ref, name in names.items() if name in self.functions}
        uses = Counter(short.values())
        self.ops = {ref: op if uses[op] == 1 else names[ref] for ref, op in short.items()}

    def kind(self, sort: str) -> Literal["eclass", "container", "base"]:
        tp = self.state.egg_sort_to_type_ref.get(sort)
        if tp is None or not self.state.__egg_decls__.get_class_decl(tp.ident).builtin:
            return "eclass"
        return "container" if tp.args else "base"

    def op_of(self, function: Any) -> str:
        try:
            ref = resolve_callable(function)[0]
        except (NotImplementedError, TypeError, ValueError):
            remedy = "give a function, method, class or constant of egglog, or a name"
            raise SettingsError(f"{shown(function)} is not an op; {remedy}") from None
        return self.ops.get(ref) or _short_name(ref)

    def tables(self, sort: str) -> Iterator[Table]:
        for name, function in self.functions.items():
            if function.output_sort != sort or function.is_let_binding:
                continue
            if not (refs := self.state.egg_fn_to_callable_refs.get(name)):
                raise InputError(f"the e-graph has the table {name}, which Python did not declare")
            ref = next(iter(refs))
            decl = self.state.__egg_decls__.get_callable_decl(ref)
            # A function that returns `Unit` is a relation, and its rows are terms.
            is_function = isinstance(decl, d.FunctionDecl) and self.types[sort].ident.name != "Unit"
            if not (is_function or any(getattr(decl, f, None) for f in ("merge", "unextractable"))):
                yield self._table(name, function, ref, getattr(decl, "cost", None))

    def _table(self, name: str, function: Any, ref: Any, declared: int | None) -> Table:
        rows = list(filterfalse(attrgetter("subsumed"), function.rows))
        cost = 1 if declared is None else declared
        costs: list[float] = [cost] * len(rows)
        if changed := self.functions.get(f"cost_table_{name}"):
            set_costs = {tuple(r.inputs): self.raw.value_to_i64(r.output) for r in changed.rows}
            costs = [set_costs.get(tuple(row.inputs), cost) for row in rows]
        tp = self.types[function.output_sort]
        step = -1 if self.state.callable_ref_to_egg_fn[ref][1] else 1
        return Table(
            self.ops[ref],
            name,
            function.input_sorts,
            list(chain.from_iterable(map(attrgetter("inputs"), rows))),
            list(map(attrgetter("output"), rows)),
            costs,
            lambda args: d.TypedExprDecl(tp, d.CallDecl(ref, tuple(args[::step]))),
        )

    def labels(self, sort: str, values: list[Any]) -> list[str]:
        """The ops of base values or containers: a literal's `repr`, else the name of the type."""
        name = self.types[sort].ident.name
        if name in _LITERALS:
            return list(map(repr, map(getattr(self.raw, f"value_to_{_LITERALS[name]}"), values)))
        return [name] * len(values)

    def elements(self, sort: str, value: Any) -> list[tuple[str, Any]] | None:
        """The sorts and values in a container, or `None` if it has no term."""
        tp = self.types[sort]
        name, types = tp.ident.name, tp.args
        if name in _SEQUENCES:
            values = list(getattr(self.raw, f"value_to_{_SEQUENCES[name]}")(value))
            values, types = sorted(values) if name == "Set" else values, types * len(values)
        elif name == "Map":
            values = list(chain.from_iterable(self.raw.value_to_map(value).items()))
            types *= len(values)
        elif name == "UnstableFn":
            if (decl := self.opaque(sort, value)) is None:
                return None
            values = self.raw.value_to_function(value)[1]
            types = [arg.tp for arg in decl.expr.call.args]
        elif not _is_hidden(tp):
            raise InputError(f"eboost.egglog does not support the container {name}")
        elif (sort, value) in self._parts:
            values = self._parts[sort, value]
        else:
            return None
        return list(zip(map(self.state.type_ref_to_egg, types), values, strict=False))

    def entry_width(self, sort: str) -> int:
        """The elements in an entry of a container that egglog sorts, and 0 for any other sort."""
        return _SORTED.get(self.types[sort].ident.name, 0) if self.kind(sort) == "container" else 0

    def order_key(self, sort: str, value: Any, decl: Any) -> Any:
        """What egglog orders the values of a base or container sort by, before their elements."""
        name = self.types[sort].ident.name
        if name in _LITERALS:
            literal = decl.expr.value
            return (True, 0) if name == "f64" and math.isnan(literal) else (False, literal)
        # These are calls on strings, so 10 comes before 9.
        if name == "BigInt":
            return str(self.raw.value_to_bigint(value))
        if name == "BigRat":
            return tuple(map(str, self.raw.value_to_bigrat(value).as_integer_ratio()))
        if name == "PyObject":
            return standard_b64encode(decl.expr.pickled)
        if name == "Rational":
            return self.raw.value_to_rational(value).as_integer_ratio()
        return self.raw.value_to_function(value)[0] if name == "UnstableFn" else ""

    @cached_property
    def _parts(self) -> dict[tuple[str, Any], list[Any]]:
        """egglog shows what is in a `Pair` or a `Maybe` only to a cost model, as costs.

        So this runs its extractor with a model in which each value is its own cost.
        """
        parts = {}

        def container(sort: str, value: Any, elements: list[Any]) -> Any:
            parts[sort, value] = elements
            return value

        model: Any = bindings.CostModel(
            lambda _name, own, _children: own, self.raw.lookup_function, container, lambda _, v: v
        )
        # One run covers all classes of a sort, but only those containers that are in a row.
        for sort, value in dict(self.roots).items():
            if self.kind(sort) == "eclass":
                extractor = bindings.Extractor([sort], self.raw, model)
                extractor.extract_variants(self.raw, bindings.TermDag(), value, 0, sort)
        for sort, value in self.roots:
            if self.kind(sort) == "container":
                extractor = bindings.Extractor([sort], self.raw, model)
                with suppress(ValueError):
                    extractor.extract_best(self.raw, bindings.TermDag(), value, sort)
        return parts

    def container(self, sort: str, value: Any, args: Sequence[Any]) -> Any:
        """The decl of a container, given those of its `elements`."""
        tp = self.types[sort]
        name, ident = tp.ident.name, tp.ident
        expr: Any
        if name == "UnstableFn":
            ref = self.opaque(sort, value).expr.call.callable
            expr = d.PartialCallDecl(d.CallDecl(ref, tuple(args)))
        elif name == "Map":
            expr = d.CallDecl(d.ClassMethodRef(ident, "empty"), (), tp.args)
            for entry in zip(args[::2], args[1::2], strict=True):
                expr = d.CallDecl(d.MethodRef(ident, "insert"), (d.TypedExprDecl(tp, expr), *entry))
        else:
            method = {"Maybe": "some"} if args else {"Maybe": "none", "Vec": "empty"}
            ref = d.ClassMethodRef(ident, method[name]) if name in method else d.InitRef(ident)
            expr = d.CallDecl(ref, tuple(args), () if args else tp.args)
        return d.TypedExprDecl(tp, expr)

    def base(self, sort: str, value: Any) -> Any:
        """The decl of a base value."""
        tp = self.types[sort]
        if tp.ident.name != "PyObject":
            return self.opaque(sort, value)
        # egglog tells objects apart by their pickles, which loading and dumping could change.
        model = bindings.CostModel(*[lambda *_: 0] * 4)
        terms, extractor = bindings.TermDag(), bindings.Extractor([sort], self.raw, model)
        term = extractor.extract_best(self.raw, terms, value, sort)[1]
        return next(iter(self.state.exprs_from_egg(terms, [term], tp)))

    def opaque(self, sort: str, value: Any) -> Any:
        """The decl that a cost model of egglog's would see, in which a class is a mere handle.

        It is `None` for a container that holds a `Pair` or a `Maybe` without a term.
        """
        tp = self.types[sort]
        try:
            return d.TypedExprDecl(tp, self._reader.value_to_expr(tp, value))
        except _NoTerm:
            return None

    @cached_property
    def _reader(self) -> Any:
        """egglog's state, which would run a whole extraction for each `Pair` or `Maybe`."""
        reader = copy.copy(self.state)

        def value_to_expr(tp: Any, value: Any) -> Any:
            if not _is_hidden(tp):
                return type(reader).value_to_expr(reader, tp, value)
            decls, terms = self._hidden_terms
            if (found := terms.get((self.state.type_ref_to_egg(tp), value))) is None:
                raise _NoTerm
            return decls.resolve_term(found[1], tp).expr

        reader.value_to_expr = value_to_expr
        return reader

    @cached_property
    def _hidden_terms(self) -> tuple[Any, dict[tuple[str, Any], Any]]:
        """The cost and the term that egglog gives each `Pair` and `Maybe`, from one extraction."""

        def declared(name: str, _args: list[Any]) -> int:
            ref = next(iter(self.state.egg_fn_to_callable_refs[name]))
            cost = getattr(self.state.__egg_decls__.get_callable_decl(ref), "cost", None)
            return 1 if cost is None else int(cost)

        # egglog 13.2 lacks these functions, as it does the two containers.
        newer: Any = bindings
        model = newer.DagCostModel(0, declared, lambda *_: 0, lambda *_: 1)
        roots = [(sort, value) for sort, value in self._parts if _is_hidden(self.types[sort])]
        termdag, terms = newer.extract_best_with_dag_cost_model(self.raw, roots, model)
        return FromEggState(self.state, termdag), dict(zip(roots, terms, strict=True))

    def expression(self, decl: Any) -> Any:
        return RuntimeExpr.__from_values__(self.egraph.__egg_decls__, decl)


def _is_hidden(tp: Any) -> bool:
    """Whether it is a container whose elements egglog does not show."""
    return bool(tp.args) and tp.ident.name in ("Pair", "Maybe")


def is_expression(value: object) -> bool:
    return isinstance(value, RuntimeExpr)


def _short_name(ref: Any) -> str:
    """As in Python: `f`, `Num`, `Num.__add__`."""
    member = getattr(ref, "method_name", None) or getattr(ref, "property_name", None)
    owner = ref.ident.name if hasattr(ref, "ident") else "lambda"
    return ".".join(filter(None, [owner, member or getattr(ref, "var_name", None)]))
