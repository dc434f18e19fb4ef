"""The order in which egglog 14 writes the elements of a set, a multiset or a map."""

from __future__ import annotations

from functools import cmp_to_key
from typing import Any


class TermOrder:
    """Orders the terms of one extraction by their heads, and then by their arguments."""

    def __init__(self) -> None:
        self.terms: dict[int, tuple[Any, list[int]]] = {}

    def add(self, number: int, head: Any, children: list[int]) -> None:
        """`head` orders the terms of one sort, and differs if their numbers of children do."""
        self.terms[number] = head, children

    def sorted(self, children: list[int], width: int) -> list[int]:
        """Sorts entries of `width` classes each by the terms of their first classes."""
        entries = [children[at : at + width] for at in range(0, len(children), width)]
        entries.sort(key=cmp_to_key(self._compare))
        return [child for entry in entries for child in entry]

    def _compare(self, first: list[int], second: list[int]) -> int:
        """Two classes have two terms, so this follows one path down and needs no recursion."""
        pairs = [(first[0], second[0])]
        while differing := next(((a, b) for a, b in pairs if a != b), None):
            (head, children), (other_head, others) = (self.terms[each] for each in differing)
            if head != other_head:
                return -1 if head < other_head else 1
            pairs = list(zip(children, others, strict=True))
        return 0
