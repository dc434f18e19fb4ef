"""What every call does between its keywords and the engine."""

from __future__ import annotations

import json
import os
import time
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from . import _json, _native, _settings
from ._errors import NoTermError, SettingsError, shown, warn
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
        # The files that were read, which no output may replace.
        self.input_files: list[str] = []

    def use(self, source: Source) -> None:
        """Prices the e-graph, and puts the keywords in its ids."""
        keywords = self.keywords
        if callable(keywords.get("costs")):
            source = source.priced(keywords.pop("costs"))
        self.source = source
        if source.path is not None:
            self.input_files.append(source.path)
        for name in keywords.keys() & {"costs", "delays"}:
            keywords[name] = self._table(name, keywords[name])
        keywords["exclude_ops"] = list(map(source.op_name, keywords.get("exclude_ops", ())))
        skip_missing = keywords.get("skip_missing_roots", False)
        keywords["roots"] = source.root_ids(keywords.get("roots", []), skip_missing)
        budgets, uses = keywords.get("budgets", {}), keywords.get("uses", {})
        keywords["budgets"] = {source.op_name(name): most for name, most in budgets.items()}
        keywords["uses"] = {
            source.op_name(name): self._table(f"uses[{shown(name)}]", table)
            for name, table in uses.items()
            if table
        }
        keywords["scopes"] = {
            source.op_name(op): at for op, at in keywords.get("scopes", {}).items()
        }
        keywords |= {"declared_ops": source.declared_ops, "names": source.name}
        # The checkpoint is planned first, because it may replace a starting term.
        if "checkpoint" in keywords:
            keywords["checkpoint"] = _json.path_of(keywords["checkpoint"], "checkpoint")
            _native.plan_checkpoint(self.input_files, keywords["checkpoint"])
        keywords["starts"] = [
            self._start(start, f"starts[{place}]")
            for place, start in enumerate(keywords.get("starts", ()))
            if not self._is_future_checkpoint(start)
        ]

    def call(self, method: Method[T]) -> T:
        if (limit := self.keywords.get("time_limit")) is not None:
            self.keywords["time_limit"] = max(0, float(limit) - (time.monotonic() - self.began))
        try:
            outcome, self.interrupt = method(self.source.graph, self.keywords)
        except NoTermError as error:
            raise self.source.explain(error) from None
        return outcome

    def result(self, raw: _native.Extraction, kind: type[R]) -> R:
        result = kind(raw, self.source, dict(self.keywords.get("costs", ())))
        if self.interrupt is not None:
            # The run may have taken hours, so what it found goes with the Ctrl-C.
            vars(self.interrupt)["result"] = result
            raise self.interrupt
        warn(result.warnings)
        return result

    def _is_future_checkpoint(self, start: Any) -> bool:
        """Such a start is skipped, so that the same call begins a job and resumes it."""
        checkpoint = self.keywords.get("checkpoint")
        if checkpoint is None or not _settings.is_path(start):
            return False
        is_same = os.path.abspath(start) == os.path.abspath(checkpoint)
        return is_same and not os.path.exists(start)

    def _start(self, start: Any, name: str) -> _native.Start:
        if isinstance(start, Result) and self.source.knows(start.choices):
            start = self.source.in_ids({"choices": start.choices})
        elif isinstance(start, Result):
            start = json.loads(start._json)
        elif isinstance(start, Mapping):
            start = self.source.in_ids(start)
        elif _settings.is_path(start):
            self.input_files.append(_json.path_of(start, name))
        else:
            raise TypeError(f"{name} is {shown(start)}: give a Result, a path or a dict")
        return _json.read(_native.Start.read, start, name)

    def _table(self, keyword: str, table: Any) -> list[tuple[str, float]]:
        if not isinstance(table, Mapping):
            self.input_files.append(_json.path_of(table, keyword))
            return _json.read(_native.read_table, table, keyword)
        entries = []
        for op, value in table.items():
            try:
                number = _settings.to_number(value)
            except TypeError:
                fault = f"{keyword} gives the op {shown(op)} the value {shown(value)}"
                raise SettingsError(f"{fault}; give a number") from None
            entries.append((self.source.op_name(op), number))
        return entries
