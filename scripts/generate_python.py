"""Writes python/hebbline/_commands.py from the table of commands, after `make test` has built it.

Usage: PYTHONPATH=build/release/python build/venv/bin/python scripts/generate_python.py

Names, order, defaults and help come from C++. Here is only what Python adds: richer types, which
keywords may be positional, and what a function returns.
"""

import textwrap
from dataclasses import dataclass
from keyword import iskeyword
from pathlib import Path

from hebbline import _core

TARGET = Path(__file__).resolve().parents[1] / "python/hebbline/_commands.py"

HEAD = '''"""A function for each command. A keyword that is None takes the command's default."""

# Written by scripts/generate_python.py. Edit the command's declaration, or that script.

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import pandas as pd

from ._request import perform, perform_with_report
from ._rules import Rule
from ._types import Layout, Path, Settings, Spikes, TimeUnit

Rules: TypeAlias = Path | Rule | pd.DataFrame | Sequence[Path | Rule | pd.DataFrame]
Data: TypeAlias = Path | pd.DataFrame | Sequence[Path | pd.DataFrame]
Units: TypeAlias = str | int | Iterable[str | int]
'''

# What `save` and `plot` do, or what only makes sense for a process.
NOT_KEYWORDS = {"help", "output", "plot", "resume", "shard"}
TYPES = {"flag": "bool", "text": "str", "path": "Path", "number": "float", "count": "int"}
TRAINS = "a dict or list of trains, a DataFrame, Neo trains, a pynapple group or a pynwb table"

# By keyword, or by "command.keyword": its type, and any help that replaces the command line's.
KEYWORDS = {
    "experiment": ("Path", "An experiment file or a stored result, which the keywords override"),
    "rule": ("Rules", '"NAME", "NAME:PRESET", "all", a .toml file, a `Rule` or a fit; or a list'),
    "set": ("Settings", "Values of parameters; `show` lists them"),
    "sweep": ("Settings", 'For each parameter its values, or text such as "-50:50:1"; crossed'),
    "schedule": ("Sequence[Settings]", "The settings of each step of a cell's stimulation"),
    "recording": ("Spikes", f"A file or folder, {TRAINS}"),
    "pre": ("Spikes", 'Presynaptic spikes in place of a protocol: times, "FILE" or "FILE:UNIT"'),
    "post": ("Spikes", "Postsynaptic spikes, likewise"),
    "pairs.pre": ("Units", 'Presynaptic ids, ranges, labels or regions, as in [3, "10-20"]'),
    "pairs.post": ("Units", "Postsynaptic units, likewise"),
    "connections.pre": ("Units", "Presynaptic units, as in `pairs`"),
    "connections.post": ("Units", "Postsynaptic units, likewise"),
    "voltage": ("Path | pd.DataFrame", ""),
    "epochs": ("Any", "A file or DataFrame of `start_s`, `stop_s` and `label`, or an IntervalSet"),
    "time_unit": ("TimeUnit", "For times that do not state it. Bare numbers are otherwise in ms"),
    "layout": ("Layout", ""),
    "time_column": ("str | int", ""),
    "unit_column": ("str | int", ""),
    "data": ("Data", 'A name from `list("data")`, "all", a file or a DataFrame; or a list'),
    "at": ("Path | pd.DataFrame", ""),
    "where": ("Mapping[str, Any] | str | Iterable[str]", "Keeps the rows with these values"),
    "free": ("str | Iterable[str]", ""),
    "search": ("Mapping[str, tuple[float, float]]", "For a parameter, the range to fit it in"),
    "figure": ("str | int", ""),
    "threads": ("int", "How many to use; 0 for every core. It never changes the result"),
}


@dataclass(frozen=True)
class Function:
    # Those that need no name; a "?" marks one that may be left out.
    positional: str
    returns: str
    adds: str = ""
    lacks: str = ""


FUNCTIONS = {
    "run": Function("experiment?", "`rule`, each swept key, `dw` and `dw_sem`", "schedule"),
    "pairs": Function("recording", "`rule`, `pre`, `post`, `dw` and more. Unit ids are text"),
    "connections": Function("recording", "`pre`, `post`, `kind`, `transmission`, `q` and more"),
    "inspect": Function("recording", "`unit`, `spikes` and `rate_hz`", lacks="trials seed"),
    "susceptibility": Function("rule", "`rule`, `mod_hz`, `phase_deg`, `dw` and `dw_per_s`"),
    "fit": Function("rule data", "A row for each rule. That of one serves as a rule anywhere"),
    "predict": Function("data?", "Each swept key or `id`; `dw`, `dw_low`, `dw_high`, `novelty`"),
    "compare": Function("data", "A row for each rule, the best first"),
    "design": Function("rule?", "The columns of a data set, then predictions; the best first"),
    "reproduce": Function("paper?", "`paper`, `claim`, `published`, `ours` and the verdicts"),
    "export": Function("rule?", "The text of the file"),
}
BODIES = {
    "reproduce": 'perform_with_report("reproduce", locals())',
    "export": 'str(perform("export", locals())["code"].iloc[0])',
}


def paragraph(text: str, indent: int) -> str:
    first, later = " " * indent, " " * (indent + 4)
    text = text.replace("\\", "\\\\").removesuffix(".") + "."
    return textwrap.fill(text, 100, initial_indent=first, subsequent_indent=later)


def function_of(name: str, summary: str, options: list[tuple[str, str, str, str]]) -> str:
    function = FUNCTIONS[name]
    positional = [key.removesuffix("?") for key in function.positional.split()]
    declared = {key: (kind, text, default) for key, kind, text, default in options}
    keys = dict.fromkeys([*positional, *function.adds.split(), *declared])
    signature, documented = [], []
    for key in keys:
        if key in NOT_KEYWORDS or key in function.lacks.split():
            continue
        kind, text, default = declared.get(key, ("text", "", ""))
        own_type, own_text = KEYWORDS.get(f"{name}.{key}") or KEYWORDS.get(key, (TYPES[kind], ""))
        keyword = key + "_" * iskeyword(key)
        if key in function.positional.split():
            signature.append(f"{keyword}: {own_type}")
        elif key == "threads" or kind == "flag":
            signature.append(f"{keyword}: {own_type} = {False if kind == 'flag' else 0}")
        else:
            optional = own_type if own_type in ("Any", "Spikes") else f"{own_type} | None"
            signature.append(f"{keyword}: {optional} = None")
        text = own_text or text + f"; by default {default}" * bool(default and kind != "flag")
        documented.append(paragraph(f"{keyword}: {text}", 8))
    signature.insert(len(positional), "*")
    lines = [f"\n\ndef {name}(", *(f"    {each}," for each in signature)]
    lines += [f") -> {'str' if name == 'export' else 'pd.DataFrame'}:", f'    """{summary}.', ""]
    lines += [
        "    Args:",
        *documented,
        "",
        "    Returns:",
        paragraph(function.returns, 8),
        '    """',
    ]
    body = BODIES.get(name, f'perform("{name}", locals())')
    return "\n".join([*lines, f"    return {body}\n"])


def source() -> str:
    return HEAD + "".join(function_of(*command) for command in _core.commands())


if __name__ == "__main__":
    TARGET.write_text(source())
