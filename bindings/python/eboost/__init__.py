"""Extracts the cheapest term from an e-graph under DAG cost, where a shared subterm counts once.

>>> import eboost
>>> graph = eboost.EGraph()
>>> x = graph.add_node("X", "x")
>>> square = graph.add_node("R", "*", ["X", "X"], cost=4)
>>> graph.add_root("R")
>>> eboost.extract(graph)
<Result optimal: dag cost 5, bound 5>

`eboost.egglog.extract` does the same for an e-graph of egglog.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._calls import Checked, check, extract, solve, solvers
from ._errors import (
    CancelledError,
    CostOverflowError,
    EboostWarning,
    Error,
    FileError,
    InputError,
    InternalError,
    InvalidResultError,
    LateError,
    NoTermError,
    OverBudgetError,
    Report,
    RootsError,
    SettingsError,
    SolutionsError,
    UnsupportedError,
)
from ._graph import EGraph
from ._models import Model, compile, decode
from ._native import VERSION
from ._result import Result
from ._settings import Progress
from ._source import Node, Scope

__version__ = VERSION

__all__ = [
    "CancelledError",
    "Checked",
    "CostOverflowError",
    "EGraph",
    "EboostWarning",
    "Error",
    "FileError",
    "InputError",
    "InternalError",
    "InvalidResultError",
    "LateError",
    "Model",
    "NoTermError",
    "Node",
    "OverBudgetError",
    "Progress",
    "Report",
    "Result",
    "RootsError",
    "Scope",
    "SettingsError",
    "SolutionsError",
    "UnsupportedError",
    "check",
    "compile",
    "decode",
    "extract",
    "solve",
    "solvers",
]

# So that tracebacks and pickles use the public names.
for _name in __all__:
    globals()[_name].__module__ = __name__

if TYPE_CHECKING:
    from . import egglog as egglog
else:

    def __getattr__(name):
        """`eboost.egglog` is imported on first use, as egglog is optional and slow to load."""
        if name == "egglog":
            return import_module(".egglog", __name__)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
