"""What `--plot` draws, read back from the files."""

import re
from xml.etree import ElementTree

import pytest
from PIL import Image
from pypdf import PdfReader

SVG = "{http://www.w3.org/2000/svg}"
PAIRING = "run --protocol pairing "


@pytest.fixture
def draw(hebbline, tmp_path):
    def draw(arguments):
        hebbline.text(*arguments.split(), "--plot", "figure.svg")
        return ElementTree.parse(tmp_path / "figure.svg").getroot()

    return draw


def labels(svg):
    """Each text with its place."""
    return [
        (text.text, float(text.get("x")), float(text.get("y"))) for text in svg.iter(SVG + "text")
    ]


def texts(svg):
    return [text for text, _, _ in labels(svg)]


def curve(svg, colour="#0072b2"):
    paths = [path.get("d") for path in svg.iter(SVG + "path") if path.get("stroke") == colour]
    return [(float(x), float(y)) for x, y in re.findall(r"([\d.]+),([\d.]+)", " ".join(paths))]


def images(svg):
    return len(list(svg.iter(SVG + "image")))


WINDOW = (PAIRING + "--rule pair --sweep lag_ms=-40:40:2").split()


def pdf_text(path):
    (page,) = PdfReader(path, strict=True).pages
    return page.extract_text()


def test_every_format_shows_the_same_figure(hebbline, tmp_path):
    hebbline.text(*WINDOW, "--plot=f.svg", "--plot=f.png", "--plot=f.PDF")
    svg = ElementTree.parse(tmp_path / "f.svg").getroot()
    written = pdf_text(tmp_path / "f.PDF")
    assert "−40" in texts(svg)
    assert [text for text in texts(svg) if text not in written] == []
    picture = Image.open(tmp_path / "f.png").convert("RGB")
    for x, y in curve(svg)[1:-1]:
        assert picture.getpixel((x * 300 / 72, y * 300 / 72)) == (0x00, 0x72, 0xB2)


def test_the_same_figure_gives_the_same_bytes(hebbline, tmp_path):
    for name, zone in [("a", "UTC"), ("b", "XYZ-9")]:
        plots = [f"--plot={name}.{extension}" for extension in ("svg", "png", "pdf")]
        hebbline.text(*WINDOW, *plots, env={"TZ": zone})
    for first in tmp_path.glob("a.*"):
        assert first.read_bytes() == first.with_stem("b").read_bytes()
    assert PdfReader(tmp_path / "a.pdf").metadata.creation_date is None


def test_svg_needs_no_fonts_and_no_other_program(hebbline, tmp_path):
    bare = {"FONTCONFIG_FILE": str(tmp_path / "none"), "PATH": ""}
    hebbline.text(*WINDOW, "--plot=bare.svg", env=bare)
    hebbline.text(*WINDOW, "--plot=usual.svg")
    assert (tmp_path / "bare.svg").read_bytes() == (tmp_path / "usual.svg").read_bytes()


def test_a_character_that_no_font_has_is_spelt_out(hebbline, tmp_path):
    (tmp_path / "s.csv").write_text("unit,time_ms\nµ-θ,1\nx\ufdd0,2\ny\uffff,3\n")
    hebbline.text("inspect", "s.csv", "--plot=f.pdf", "--plot=f.svg")
    assert "x\\uFDD0" in pdf_text(tmp_path / "f.pdf")
    assert {"µ-θ", "y\ufffd"} <= set(texts(ElementTree.parse(tmp_path / "f.svg").getroot()))


def test_a_curve_lies_where_its_axes_say(hebbline, draw):
    arguments = PAIRING + "--rule pair --sweep lag_ms=-40:40:2"
    svg = draw(arguments)
    assert {"Lag (ms)", "Weight change Δw"} <= set(texts(svg))
    rows = hebbline.rows(*arguments.split())
    peak_lag = float(max(rows, key=lambda row: float(row["dw"]))["lag_ms"])
    x_of = {text: x for text, x, _ in labels(svg)}
    peak_x, _ = min(curve(svg), key=lambda point: point[1])
    lag = -40 + 80 * (peak_x - x_of["−40"]) / (x_of["40"] - x_of["−40"])
    assert lag == pytest.approx(peak_lag, abs=0.1)


def test_a_log_sweep_gets_a_log_axis(draw):
    svg = draw(PAIRING + "--rule pair --sweep rate_hz=log:1:100:9")
    lowest = sorted(labels(svg), key=lambda label: label[2])
    x_of = {text: x for text, x, _ in lowest}
    assert x_of["10"] - x_of["1"] == pytest.approx(x_of["100"] - x_of["10"], abs=0.1)


def test_the_legend_stands_clear_of_the_data(draw):
    svg = draw(PAIRING + "--rule pair:hc --rule triplet:hc --sweep lag_ms=-40:40:2")
    x_of = {text: x for text, x, _ in labels(svg)}
    assert x_of["triplet:hc"] == x_of["pair:hc"] > x_of["40"] + 20


def test_many_rules_get_a_panel_each(hebbline, draw):
    rules = [row["rule"] for row in hebbline.rows(*PAIRING.split(), "--rule", "all")]
    svg = draw(PAIRING + "--rule all --set pairs=2 --sweep lag_ms=-10,10")
    places = [(x, y) for text, x, y in labels(svg) if text.split()[0].split(":")[0] in rules]
    assert len(places) == len(rules)
    assert len({x for x, _ in places}) > 1 and len({y for _, y in places}) > 1


def test_two_keys_make_a_map_and_more_make_panels(draw):
    two = PAIRING + "--rule pair --sweep lag_ms=-10,1,2,30 --sweep rate_hz=1,2,3"
    assert images(draw(two)) == 2  # the map and its colour bar
    svg = draw(two + " --sweep pairs=5,6")
    assert images(svg) == 4
    assert {"pairs = 5", "pairs = 6", "Lag (ms)", "Rate (Hz)"} <= set(texts(svg))


def test_a_trace_stands_over_its_spikes(draw):
    svg = draw(PAIRING + "--rule shouval --set pairs=2 --set rate_hz=10 --trace")
    y_of = {text: y for text, _, y in labels(svg)}
    assert max(y for _, y in curve(svg)) < y_of["pre"] < y_of["post"] < y_of["Time (ms)"]


@pytest.mark.unsanitized
def test_size_does_not_follow_the_data(draw, tmp_path):
    draw(PAIRING + "--rule pair --set pairs=1 --sweep lag_ms=-50:50:0.001")
    assert (tmp_path / "figure.svg").stat().st_size < 100_000
    spikes = "".join(f"{index % 50},{index}\n" for index in range(100_000))
    (tmp_path / "s.csv").write_text("unit,time_ms\n" + spikes)
    draw("inspect s.csv")
    assert (tmp_path / "figure.svg").stat().st_size < 500_000


def test_names_stay_text(hebbline, draw, tmp_path):
    names = ["`touch ran`", "@macro", "a_b^{2}", "<b>&#xZ;]]>", "'\"\\U+221E", "100%d", "a;1"]
    lines = ['"{}",1\n'.format(name.replace('"', '""')) for name in names]
    (tmp_path / "s.csv").write_text("unit,time_ms\n" + "".join(lines))
    assert set(names) <= set(texts(draw("inspect s.csv")))
    hebbline.text("inspect", "s.csv", "--plot=f.pdf")
    assert [name for name in names if name not in pdf_text(tmp_path / "f.pdf")] == []


def test_what_belongs_to_the_whole_cell_is_drawn_once(draw):
    svg = draw("run --cell granule --set duration_ms=200 --trace")
    curves = [path for path in svg.iter(SVG + "path") if path.get("stroke-width") == "1.60"]
    assert sum(path.get("stroke") == "#222222" for path in curves) >= 3
