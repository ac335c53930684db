"""What is built in."""

import html
import io
import re
from typing import Literal

import pandas as pd

from . import _core
from ._results import frame_of


class Page(str):
    """Text that displays as it is laid out."""

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(self)}</pre>"


def list(
    kind: Literal["rules", "protocols", "cells", "data", "papers"] | None = None,
) -> pd.DataFrame:
    """The `name`, `kind`, `title` and `presets` of what is built in: one kind, or everything."""
    return frame_of(_core.catalogue(kind or ""))


def show(name: str) -> str:
    """The equations, source, presets and parameters of "NAME" or "NAME:PRESET", as a page."""
    return Page(_core.describe(name))


def data_set(name: str) -> pd.DataFrame:
    """The rows of a built-in data set, in the form that `fit` and `compare` take.

    `pre_ms` and `post_ms` hold lists of times. `attrs` has the `title`, `citation`, `preparation`,
    class of `synapse` and `source`, which `show(name)` lays out.
    """
    text = _core.built_in_text(f"data/{name}.csv") or _core.built_in_text(
        f"data/studies/{name}.csv"
    )
    if text is None:
        names = ", ".join(list("data")["name"])
        raise ValueError(f"there is no data set {name!r}. Choose from: {names}.")
    times = dict.fromkeys(["pre_ms", "post_ms"], lambda cell: [*map(float, cell.split())])
    # Before version 3.1, pandas' own parser may miss the last bit of a number.
    numbers = dict.fromkeys(["repeat_hz", "change", "sem"], float)
    frame = pd.read_csv(io.StringIO(text), comment="#", converters={**times, **numbers})
    for key, line in re.findall(r"^# (\w+): (.*)", text, re.MULTILINE):
        frame.attrs[key] = f"{frame.attrs.get(key, '')} {line}".strip()
    return frame
