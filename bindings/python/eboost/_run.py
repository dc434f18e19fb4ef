"""What every call does between its keywords and the engine."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from . import _json, _native, _settings
from ._errors import Error, SettingsError, shown, warn
from ._result import Result
from ._source import Source

T = TypeVar("T")
R = TypeVar("R", bound=Result)
Method = Callable[[_native.Graph, dict[str, Any]], tuple[T, KeyboardInterrupt | None]]


class Run:
    """One call. Its time limit counts from here, so that it covers reading the e-graph."""

    source: Source

    def __init__(self, call: str, known: type, settings: Mapping[str, Any]) -> None:
        self.began = time.monotonic()
        self.keywords = _settings.parse(call, known, settings)
        self.interrupt: KeyboardInterrupt | None = None
        self.table_files: list[str] = []

    def use(self, source: Source) -> None:
        """Prices the e-graph, and puts the keywords in its ids."""
        keywords = self.keywords
        if callable(keywords.get("costs")):
            source = source.priced(keywords.pop("costs"))
        self.source = source
        for name in keywords.keys() & {"costs", "delays"}:
            keywords[name] = self._table(name, keywords[name])
        excluded = map(source.op_name, keywords.get("exclude_ops", ()))
        keywords["exclude_ops"] = [op for op in excluded if op is not None]
        skip_missing = keywords.get("skip_missing_roots", False)
        keywords["roots"] = source.root_ids(keywords.get("roots", []), skip_missing)

    def call(self, method: Method[T]) -> T:
        if (limit := self.keywords.get("time_limit")) is not None:
            self.keywords["time_limit"] = max(0, limit - (time.monotonic() - self.began))
        try:
            outcome, self.interrupt = method(self.source.graph, self.keywords)
        except Error as error:
            raise self.source.explain(error, self.keywords) from None
        return outcome

    def result(self, raw: _native.Extraction, kind: type[R]) -> R:
        result = kind(raw, self.source, dict(self.keywords.get("costs", ())))
        if self.interrupt is not None:
            # The run may have taken hours, so what it found goes with the Ctrl-C.
            vars(self.interrupt)["result"] = result
            raise self.interrupt
        warn(result.warnings)
        return result

    def _table(self, keyword: str, table: Any) -> list[tuple[str, float]]:
        if not isinstance(table, Mapping):
            self.table_files.append(_json.path_of(table, keyword))
            return _json.read(_native.read_table, table, keyword)
        entries = []
        for op, value in table.items():
            try:
                number = _settings.to_number(value)
            except TypeError:
                fault = f"{keyword} gives the op {shown(op)} the value {shown(value)}"
                raise SettingsError(f"{fault}; give a number") from None
            if (name := self.source.op_name(op)) is not None:
                entries.append((name, number))
        return entries
