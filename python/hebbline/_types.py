"""The plain data that passes to and from the compiled module, and what the functions accept."""

from collections.abc import Mapping
from os import PathLike
from typing import Any, Literal, TypeAlias, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

Numbers: TypeAlias = NDArray[np.float64]
Path: TypeAlias = str | PathLike[str]
Pairs: TypeAlias = list[tuple[str, str]]
Settings: TypeAlias = Mapping[str, ArrayLike]
TimeUnit: TypeAlias = Literal["s", "ms", "us", "samples"]
Layout: TypeAlias = Literal["train", "events", "columns", "rows", "raster"]
# Times, a file, or an object of a library that need not be installed.
Spikes: TypeAlias = Any
# Its id, times in ms, label, region, and the starts and stops in ms of when it was observed.
Unit: TypeAlias = tuple[str, Numbers, str, str, Numbers | None]
# The members of hebbline::Experiment.
Experiment: TypeAlias = dict[str, Any]


class Column(TypedDict):
    name: str
    unit: str
    is_key: bool
    is_count: bool
    cells: Numbers | list[str]


# These follow include/hebbline/figure.hpp, with colours, intervals and limits settled.


class Axis(TypedDict):
    label: str
    log: bool
    min: float | None
    max: float | None
    categories: list[str]
    # The places of pre and post, from -0.5 to 0.5, and a caption.
    diagrams: list[tuple[Numbers, Numbers, str]]


class Series(TypedDict):
    label: str
    style: Literal["line", "steps", "points", "bars", "raster", "histogram"]
    x: Numbers
    y: Numbers
    low: Numbers
    high: Numbers
    colour: str
    pattern: int
    dashed: bool
    open: bool
    faint: bool
    horizontal: bool


class Panel(TypedDict):
    title: str
    x: Axis
    y: Axis
    series: list[Series]
    map: tuple[Numbers, Numbers, Numbers] | None
    # x0, y0, x1, y1, width and value of one piece after another.
    segments: Numbers | None
    # The values of full blue and full red, and a label.
    scale: tuple[float, float, str] | None
    # From, to, label and colour.
    spans: list[tuple[float, float, str, str]]
    note: str
    width: int
    height: float


class Figure(TypedDict):
    title: str
    panels: list[Panel]
    columns: int
    shared_x: bool
    shared_y: bool
    sheet: bool


class Result(TypedDict):
    experiment: Experiment
    columns: list[Column]
    figure: Figure | None
    documents: dict[str, str]


class RulePage(TypedDict):
    title: str
    citation: str
    equations: str
    parameters: list[tuple[str, float | str, str, str, float, float, str]]
    presets: dict[str, str]
    notes: list[str]
