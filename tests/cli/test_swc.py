"""SWC files as people save them, and what is wrong with some."""

import csv
import math
import re

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

POINTS = [
    (1, 1, 0, 0, 0, 8.5, -1),
    (2, 4, 0, 9, 0, 2, 1),
    (3, 4, 0, 109, 0, 1.5, 2),
    (4, 4, 30, 149, 0, 0.5, 3),
    (5, 4, 0, 309, 0, 1.25, 3),
    (6, 3, 0, -9, 0, 1, 1),
    (7, 3, 0, -9, 150, 0.75, 6),
]


def text_of(points, separator=" ", end="\n", spell=str):
    return "".join(separator.join(map(spell, point)) + end for point in points)


def changed(index, column, value):
    return [(*p[:column], value, *p[column + 1 :]) if p[0] == index else p for p in POINTS]


def arguments(hebbline, content):
    content = content if isinstance(content, str | bytes) else text_of(content)
    (hebbline.folder / "cell.swc").write_bytes(
        content if isinstance(content, bytes) else content.encode()
    )
    return ["run", "--cell", "ca1", "--morphology", "cell.swc", "--set", "pairs=0"]


def spike(hebbline, content):
    (row,) = hebbline.rows(*arguments(hebbline, content))
    return float(row["bap_mv"]), float(row["bap_width_ms"])


def sizes(hebbline, *run):
    """Points, length, neurite length; soma area, branches, their length and area, and the trunk."""
    done = hebbline(*run)
    assert done.returncode == 0, done.stderr
    (note,) = re.findall(r"' has (\d+ points.*)", done.stderr)
    return [float(number) for number in re.findall(r"\b\d[\d.]*", note)]


def test_sizes_are_those_of_the_frusta(hebbline):
    frusta = [(100, 2, 1.5), (50, 1.5, 0.5), (200, 1.5, 1.25), (150, 1, 0.75)]
    area = sum(math.pi * (a + b) * math.hypot(length, a - b) for length, a, b in frusta)
    expected = [7, 518, 500, 4 * math.pi * 8.5**2, 4, 500, area, 300]
    assert sizes(hebbline, *arguments(hebbline, POINTS)) == pytest.approx(expected, abs=0.05)


SAME_CELL = {
    "comments": "# a cell, 10 µm\n\n" + text_of(POINTS[:3]) + "  # more\n" + text_of(POINTS[3:]),
    "remarks after points": text_of(POINTS, end=" # traced\n"),
    "windows": b"\xef\xbb\xbf" + text_of(POINTS, end=" \r\n").encode(),
    "old mac": text_of(POINTS, end="\r").rstrip(),
    "utf-16": text_of(POINTS, "\t").encode("utf-16"),
    "latin-1": ("# µm\n" + text_of(POINTS)).encode("latin-1"),
    "tabs and spaces": text_of(POINTS).replace(" 0 ", "\t0  "),
    "numpy": text_of(POINTS, spell="{:.18e}".format),
    "decimal commas": text_of(POINTS, ";").replace(".", ","),
    "header": "n,type,x,y,z,radius,parent\n" + text_of(POINTS, ","),
    "other order": "parent,radius,z,y,x,type,id\n" + text_of([p[::-1] for p in POINTS], ","),
    "more columns": text_of([(*p, 0, 12.5) for p in POINTS]),
    "root with parent 0": changed(1, 6, 0),
    "a root for each tree": changed(6, 6, -1),
    "custom type": changed(7, 1, 7),
    "three-point soma": [*POINTS, (8, 1, 0, 8.5, 0, 8.5, 1), (9, 1, 0, -8.5, 0, 8.5, 1)],
    "axon": [*POINTS, (8, 2, 5, -9, 0, 1, 2), (9, 3, 5, -90, 0, 1, 8), (10, 2, 9, 9, 9, 0, -1)],
    "repeated points": [*changed(5, 6, 9), (8, 4, 0, 109, 0, 9, 3), (9, 4, 0, 109, 0, 1.5, 8)],
    "traced from a tip": [
        (*POINTS[0][:6], 6),
        *POINTS[1:5],
        (*POINTS[5][:6], 7),
        (*POINTS[6][:6], -1),
    ],
}


@pytest.mark.parametrize("content", SAME_CELL.values(), ids=SAME_CELL)
def test_ways_of_saving_one_cell(hebbline, content):
    assert spike(hebbline, content) == pytest.approx(spike(hebbline, POINTS), rel=1e-9)


@settings(max_examples=10, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    order=st.permutations(POINTS),
    ids=st.lists(st.integers(0, 10**12), min_size=7, max_size=7, unique=True),
)
def test_neither_order_nor_ids_matter(hebbline, order, ids):
    points = [(ids[p[0] - 1], *p[1:6], -1 if p[6] < 0 else ids[p[6] - 1]) for p in order]
    assert spike(hebbline, points) == pytest.approx(spike(hebbline, POINTS), rel=1e-9)


FAULTS = {
    "cycle": (changed(2, 6, 5), "line 2: point 2 is its own ancestor, so the parents form a cycle"),
    "own parent": (changed(4, 6, 4), "line 4: point 4 is its own ancestor"),
    "no root": (changed(1, 6, 7), "cycle"),
    "missing parent": (changed(5, 6, 99), "line 5: the parent 99 of point 5 is missing"),
    "missing parent 0": (changed(5, 6, 0), "line 5: the parent 0 of point 5 is missing"),
    "zero radius": (changed(3, 5, 0), "line 3: point 3 has a radius of 0"),
    "negative radius": (changed(1, 5, -2), "line 1: point 1 has a radius of -2"),
    "no apical": ([POINTS[0], *POINTS[5:]], "no apical dendrite"),
    "soma alone": (POINTS[:1], "no apical dendrite"),
    "no soma": (changed(1, 1, 3), "has no soma"),
    "second soma": (changed(5, 1, 1), "line 5: point 5 has type 1"),
    "second root": (changed(7, 6, -1), "line 7: point 7 is a second root"),
    "same id": (changed(7, 0, 4), "line 7: the id 4 was already used on line 4"),
    "cut short": (text_of(POINTS)[:-8], "line 7 has 5 of the 7 columns"),
    "word": (changed(1, 2, "abc"), "line 1: 'abc' in column 3 is not a number"),
    "nan": (changed(4, 3, "nan"), "line 4"),
    "fraction": (changed(4, 6, 2.5), "line 4: id, type and parent must be whole"),
    "huge": (changed(4, 2, 1e300), "line 4: a coordinate or radius is beyond"),
    "too long": (changed(5, 3, 1e8), "check that the morphology is in micrometres"),
    "short trunk": ([*POINTS[:2], (3, 4, 0, 59, 0, 1, 2)], "beyond the trunk of 'cell.swc'"),
    "nanometres": ([(*p[:2], *(1000 * x for x in p[2:6]), p[6]) for p in POINTS], "nanometres"),
    "neurolucida": ('("CellBody"\n  (CellBody)\n  (1 2 3 4)\n)', "format of Neurolucida"),
    "empty": ("# nothing\n", "holds no points"),
}


@pytest.mark.parametrize(("content", "words"), FAULTS.values(), ids=FAULTS)
def test_faults_are_named(hebbline, content, words):
    message = hebbline.refusal(*arguments(hebbline, content))
    assert words in message
    assert "cell.swc" in message


@pytest.mark.parametrize("thickness", [0, 0.2, 1])
def test_an_outline_of_the_soma_is_the_sphere_that_it_encloses(hebbline, thickness):
    ring = [
        (
            100 + k,
            1,
            8.5 * math.cos(k * math.pi / 6),
            8.5 * math.sin(k * math.pi / 6),
            0,
            thickness,
            99 + k if k else -1,
        )
        for k in range(12)
    ]
    points = [*ring, *((*p[:6], 103 if p[6] == 1 else p[6]) for p in POINTS[1:])]
    assert spike(hebbline, points) == pytest.approx(spike(hebbline, POINTS), rel=1e-9)
    assert "outline" in hebbline(*arguments(hebbline, points), "--quiet").stderr


def test_dendrite_that_is_lost_with_the_axon_gets_a_warning(hebbline):
    said = hebbline(*arguments(hebbline, SAME_CELL["axon"]), "--quiet").stderr
    assert "line 9: points of dendrite (1) grow from the axon" in said


def test_a_fork_point_belongs_to_the_tree_that_it_is_in(hebbline):
    assert spike(hebbline, changed(3, 1, 5)) == spike(hebbline, POINTS)


def test_real_reconstructions_load_with_their_lengths(hebbline, shared):
    with (shared / "files/open/expected_swc.csv").open() as file:
        expected = list(csv.DictReader(file))
    assert len(expected) == 3
    for row in expected:
        path = shared / "files/open" / row.pop("file")
        found = sizes(hebbline, "run", "--cell", "ca1", "--morphology", path, "--set", "pairs=1")
        assert found[:3] == pytest.approx([float(value) for value in row.values()], abs=1e-3)


def test_the_cell_of_golding_has_its_sizes(hebbline, shared):
    path = shared / "models/ca1/golding2001.swc"
    found = sizes(hebbline, "run", "--cell", "ca1", "--morphology", path, "--set", "pairs=0")
    assert found[3:] == [918.2, 153, 10152.3, 20679.6, 788.9]
