"""The form in which an e-graph is handed to the compiled module."""

from dataclasses import dataclass, field
from typing import TypeAlias

# One for the node, or one for each child.
Delay: TypeAlias = float | tuple[float, ...]
# For each node that uses resources, its index and the amount of each.
Uses: TypeAlias = dict[int, dict[str, float]]
# For each node that starts scopes, its index and a weight or `None` for each child.
Scopes: TypeAlias = dict[int, list[float | None]]


@dataclass
class Columns:
    """An e-graph whose classes are numbers. `children` has those of each node in turn."""

    classes: list[int] = field(default_factory=list)
    ops: list[str] = field(default_factory=list)
    costs: list[float] = field(default_factory=list)
    delays: list[Delay] = field(default_factory=list)
    uses: Uses = field(default_factory=dict)
    scopes: Scopes = field(default_factory=dict)
    arities: list[int] = field(default_factory=list)
    children: list[int] = field(default_factory=list)
    roots: list[int] = field(default_factory=list)
    # For each of egglog's sorts, whether it is a base sort, and its classes.
    sorts: list[tuple[bool, list[int]]] = field(default_factory=list)
