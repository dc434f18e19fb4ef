"""Pickles egglog's expressions, which egglog itself cannot. It uses egglog's private API."""

from __future__ import annotations

import dataclasses
import importlib
import io
import pickle
from contextlib import suppress
from typing import Any

from ._private import RuntimeExpr, d


class Pickled:
    """Stands for an expression, or a list of them, in a state. It is unpickled as that value."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __reduce__(self) -> tuple[Any, ...]:
        is_list = isinstance(self.value, list)
        exprs = self.value if is_list else [self.value]
        roots = [expr.__egg_typed_expr__ for expr in exprs]
        declarations = d.Declarations.create(*exprs)
        file = io.BytesIO()
        # Pickle remembers the subterms, which come first, so that no depth makes it recurse.
        _Pickler(file).dump((_children_first(roots), roots, declarations))
        return _load, (file.getvalue(), is_list)


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, d.CallDecl):
            return d.CallDecl, (value.callable, value.args, value.bound_tp_params)
        if isinstance(value, d.ClassDecl):
            fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
            # These are Python code, which `_load` takes from the class's module again.
            return d.ClassDecl, (), fields | {"preserved_methods": {}}
        return NotImplemented


def _load(data: bytes, is_list: bool) -> Any:
    _, roots, declarations = pickle.loads(data)
    for ident, declaration in declarations._classes.items():
        # A class from inside a function cannot be found, and has only its methods in egglog.
        with suppress(ImportError, AttributeError, KeyError):
            original = getattr(importlib.import_module(ident.module or "__main__"), ident.name)
            declared = original.__egg_decls__.get_class_decl(ident)
            declaration.preserved_methods = declared.preserved_methods
    exprs = [RuntimeExpr.__from_values__(declarations, root) for root in roots]
    return exprs if is_list else exprs[0]


def _children_first(roots: list[Any]) -> list[Any]:
    order, seen, stack = [], set(), [(root, False) for root in roots]
    while stack:
        decl, is_done = stack.pop()
        if is_done:
            order.append(decl)
        elif id(decl) not in seen:
            seen.add(id(decl))
            call = getattr(decl.expr, "call", decl.expr)
            stack += [(decl, True), *((arg, False) for arg in getattr(call, "args", ()))]
    return order
