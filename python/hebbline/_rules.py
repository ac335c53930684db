"""Rules as objects: to look at, to keep, and to pass to any function."""

import functools
import html
import os
from typing import TypeAlias

import pandas as pd

from . import _core
from ._results import origin_of
from ._types import Path

RuleLike: TypeAlias = "Path | Rule | pd.DataFrame"


@functools.lru_cache(maxsize=256)
def _load(name: str, text: str | None) -> _core.LoadedRule:
    return _core.load_rule(name, {} if text is None else {name: text})


def _is_file(name: str) -> bool:
    return name.lower().endswith(".toml")


def loaded(rule: RuleLike) -> _core.LoadedRule:
    if isinstance(rule, str) and not _is_file(rule):
        return _load(rule, None)
    rule = rule if isinstance(rule, Rule) else Rule(rule)
    return _load(rule.name, rule.text)


def name_and_text(source: RuleLike, text: str | None = None) -> tuple[str, str | None]:
    """Unchecked, since a posterior is a file that some commands take and no `Rule`."""
    if isinstance(source, Rule):
        return source.name, source.text
    if isinstance(source, pd.DataFrame):
        origin = origin_of(source)
        if ".toml" not in origin.documents:
            raise ValueError("this result holds no rule. Give that of a fit of one rule.")
        fitted = os.path.basename(origin.experiment["rules"][0]).removesuffix(".toml")
        return f"{fitted.partition(':')[0]}_fitted.toml", origin.documents[".toml"]
    name = os.fspath(source)
    if text is not None:
        return name if _is_file(name) else name + ".toml", text
    return name, _core.read_text(name) if _is_file(name) else None


class Rule:
    """A built-in, fitted or hand-written rule. It pickles, and needs no file once it is made.

    Args:
        source: "NAME" or "NAME:PRESET", a .toml file, or the result of `fit` for one rule.
        text: The contents of a rule file, in which case `source` only names the rule.

    Attributes:
        name: What the `rule` column of a result calls it.
        text: The contents of its file; None if it is built in.
    """

    name: str
    text: str | None

    def __init__(self, source: RuleLike, text: str | None = None) -> None:
        self.name, self.text = name_and_text(source, text)
        loaded(self)

    @property
    def parameters(self) -> pd.DataFrame:
        """By name: `value`, `unit`, valid `range`, `fit_low`, `fit_high` and `meaning`."""
        columns = ["name", "value", "unit", "range", "fit_low", "fit_high", "meaning"]
        rows = loaded(self).describe()["parameters"]
        return pd.DataFrame(rows, columns=columns).set_index("name")

    @property
    def values(self) -> dict[str, float | str]:
        """The value of each parameter that has one, as keywords for `dw` or `set`."""
        rows = loaded(self).describe()["parameters"]
        return {name: value for name, value, *_ in rows if not pd.isna(value)}

    @property
    def presets(self) -> dict[str, str]:
        """What each preset stands for. The first is the default."""
        return loaded(self).describe()["presets"]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Rule) and (self.name, self.text) == (other.name, other.text)

    def __hash__(self) -> int:
        return hash((self.name, self.text))

    def __repr__(self) -> str:
        return f"<Rule {self.name}: {loaded(self).describe()['title']}>"

    def _repr_html_(self) -> str:
        page = loaded(self).describe()
        presets = f"Presets: {', '.join(page['presets'])}" if page["presets"] else ""
        lines = [html.escape(line) for line in (page["citation"], *page["notes"], presets) if line]
        return (
            f"<p><b>{html.escape(self.name)}: {html.escape(page['title'])}</b><br>"
            f"{'<br>'.join(lines)}</p><pre>{html.escape(page['equations'])}</pre>"
            f"{self.parameters.to_html(na_rep='')}"
        )
