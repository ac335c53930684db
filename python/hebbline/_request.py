"""Spells a function's keywords as the command's arguments, which C++ then reads and checks."""

import csv
import os
from collections.abc import Iterable, Mapping, Sized
from inspect import signature
from typing import Any

import numpy as np
import pandas as pd

from . import _core
from ._results import result_frame, save
from ._rules import name_and_text
from ._spikes import read_spikes, units_of
from ._times import library_of, refuse_unit
from ._types import Pairs, Spikes, Unit

_MOST_VALUES = 10**8
_READING = set(signature(read_spikes).parameters) - {"path", "quiet"}


def spelled(key: str, value: Any, separator: str = " ") -> str:
    """A value as on the command line: a list with `separator`, and any inner one with spaces."""
    if isinstance(value, str | os.PathLike):
        return str(os.fspath(value))
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, int | np.integer):
        return str(value)
    if isinstance(value, float | np.floating):
        return repr(float(value)).removesuffix(".0")
    refuse_unit(key, value)
    if (
        isinstance(value, Sized)
        and getattr(value, "shape", None) != ()
        and len(value) > _MOST_VALUES
    ):
        raise ValueError(f"{key} has {len(value)} values, and the limit is {_MOST_VALUES}.")
    if isinstance(value, np.ndarray):
        return spelled(key, value.tolist(), separator)
    if isinstance(value, Iterable) and not isinstance(value, Mapping | bytes):
        return separator.join(spelled(key, item) for item in value)
    raise ValueError(f"{key} cannot be {value!r}. Give a number, text, or a list of them.")


def _settings(name: str, settings: Any, separator: str = " ") -> Pairs:
    if not isinstance(settings, Mapping):
        raise ValueError(f'{name} must be a dict, as in {name}={{"lag_ms": ...}}.')
    return [(str(key), spelled(key, value, separator)) for key, value in settings.items()]


def _each(value: Any) -> list[Any]:
    is_one = isinstance(value, str | pd.DataFrame) or not isinstance(value, Iterable)
    return [value] if is_one else list(value)


def _csv(table: pd.DataFrame) -> str:
    """Cells that are lists of times are written with spaces."""
    table = table.reset_index() if any(table.index.names) else table.copy()
    for name in table.columns[table.dtypes == np.dtype(object)]:
        table[name] = [spelled(name, cell) if np.ndim(cell) else cell for cell in table[name]]
    # Quoted, a name such as "#1" is no comment.
    return str(table.to_csv(index=False, quoting=csv.QUOTE_NONNUMERIC))


class Request:
    """The arguments of one command. A keyword that is None is left to its default."""

    def __init__(self, command: str, keywords: Mapping[str, Any]) -> None:
        self.command = command
        self.positionals: list[str] = []
        self.flags: Pairs = []
        self.files: dict[str, str] = {}
        self.recordings: dict[str, list[Unit]] = {}
        self.schedule: list[Pairs] | None = None
        self._reading = {key: value for key, value in keywords.items() if key in _READING}
        for key, value in keywords.items():
            if value is not None and value is not False:
                self._add(key.removesuffix("_"), value)

    def _add(self, key: str, value: Any) -> None:
        match key:
            case "experiment" | "paper":
                self.positionals += [spelled(key, each) for each in _each(value)]
            case "recording":
                self.positionals.append(self._spikes(key, value))
            case "schedule":
                self.schedule = [_settings("a step of the schedule", step) for step in value]
            case _:
                self.flags += [(key, text) for text in self._values(key, value)]

    def _values(self, key: str, value: Any) -> list[str]:
        match key:
            case "rule":
                return [self._rule(each) for each in _each(value)]
            case "set" | "sweep" | "search":
                separator = {"set": " ", "sweep": ",", "search": ":"}[key]
                return ["=".join(setting) for setting in _settings(key, value, separator)]
            case "pre" | "post" if self.command in ("run", "predict"):
                return [self._spikes(key, value)]
            case "pre" | "post":
                return [spelled(key, value, ",")]
            case "free":
                return [spelled(key, value, ",") or "none"]
            case "data":
                return [self._table(key, each) for each in _each(value)]
            case "where" if isinstance(value, Mapping):
                return ["=".join(condition) for condition in _settings(key, value, ",")]
            case "where":
                return [spelled(key, each) for each in _each(value)]
            case "epochs" | "at" | "voltage":
                return [self._table(key, value)]
            case _:
                return [spelled(key, value)]

    def _hold(self, stem: str, extension: str, text: str) -> str:
        name, count = stem + extension, 1
        while self.files.setdefault(name, text) != text:
            count += 1
            name = f"{stem}_{count}{extension}"
        return name

    def _rule(self, given: Any) -> str:
        if isinstance(given, str | os.PathLike):
            return spelled("rule", given)
        name, text = name_and_text(given)
        return name if text is None else self._hold(*os.path.splitext(name), text)

    def _spikes(self, key: str, spikes: Spikes) -> str:
        if isinstance(spikes, str | os.PathLike):
            return spelled(key, spikes)
        self.recordings[f"<{key}>"] = units_of(spikes, key, self._reading)
        return f"<{key}>"

    def _table(self, key: str, table: Any) -> str:
        if "pynapple" in library_of(table):
            table = table.as_dataframe().rename(columns={"start": "start_s", "end": "stop_s"})
        if not isinstance(table, pd.DataFrame):
            return spelled(key, table)
        return self._hold(f"<{key}", ">", _csv(table))


def perform(command: str, keywords: Mapping[str, Any]) -> pd.DataFrame:
    """Runs a command with the `locals()` of its function."""
    options = dict(keywords)
    threads, quiet = options.pop("threads"), options.pop("quiet")
    return result_frame(_core.perform(Request(command, options), threads, bool(quiet)))


def perform_with_report(command: str, keywords: Mapping[str, Any]) -> pd.DataFrame:
    """Likewise, and writes the page that the keyword `report` names."""
    report = keywords["report"]
    if report is not None and not os.fspath(report).lower().endswith(".html"):
        raise ValueError(f"the report {os.fspath(report)!r} is a web page. End its name in .html.")
    table = perform(command, {**keywords, "report": None})
    if report is not None:
        save(table, report)
    return table
