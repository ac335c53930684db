"""The papers' verdicts, and the figure files behind them."""

import csv
import html.parser
import math
import re
import shutil
import urllib.parse
import xml.etree.ElementTree

import numpy as np
import pytest
import tomllib
from conftest import ROOT

CLAIMS = {"albers2013": 28, "benuskova2012": 18, "kumar2011": 38, "lee2009": 15}
FIGURES = {
    "albers2013": range(2, 10),
    "benuskova2012": range(1, 9),
    "kumar2011": range(1, 9),
    "lee2009": range(1, 15),
}

# One pairing under balanced STDP: 0.006 exp(-lag/17) after zero, and -0.003 exp(lag/34) before.
WINDOW = """
rule = "pair:hc"
protocol = "pairing"
set = { pairs = 1, c_w = 9 }
sweep = { lag_ms = "-40:40:10" }

[variant.twice]
set = { c_w = 18 }

[figure]
name = "Figure 1"
title = "A window"
"""
LAGS = np.arange(-40, 41, 10)
DW = np.where(LAGS >= 0, 6 * np.exp(-LAGS / 17), -3 * np.exp(LAGS / 34))


def write_claim(hebbline, *checks, more=""):
    listed = ", ".join(f'{{ what = "it", {check} }}' for check in checks)
    claim = f'[[claim]]\nid = "C1"\nkind = "prediction"\n{more}\nchecks = [{listed}]\n'
    (hebbline.folder / "fig1.toml").write_text(WINDOW + claim)
    return "fig1.toml"


def documented_verdicts():
    """For each claim, its verdict and kind from the text, and then as reconstructed."""
    page = (ROOT / "docs/papers.md").read_text()
    names = {"✓": "reproduced", "~": "partly", "✗": "not reproduced"}
    verdicts = {}
    for paper, rows in re.findall(r"^### (\w+)\n\n((?:\|.*\n)+)", page, re.MULTILINE):
        for row in rows.splitlines()[2:]:
            cells = [cell.strip() for cell in row.strip("|").split("|")]
            verdicts[paper, cells[0].split()[0]] = [
                (names[mark[0]], "calibration" if "c" in mark else "prediction")
                for mark in cells[-2:]
            ]
    return verdicts


@pytest.mark.unsanitized
@pytest.mark.parametrize("paper", CLAIMS)
def test_no_verdict_changes(hebbline, paper):
    rows = hebbline.rows("reproduce", paper)
    assert list(rows[0])[:6] == ["paper", "claim", "figure", "published", "ours", "verdict"]
    found = {
        (row["paper"], row["claim"]): [
            (row["verdict" + r], row["kind" + r]) for r in ("", "_reconstructed")
        ]
        for row in rows
    }
    assert len(rows) == len(found) == CLAIMS[paper]
    assert found == {key: value for key, value in documented_verdicts().items() if key[0] == paper}
    assert all(row["reason"] or row["verdict_reconstructed"] == "reproduced" for row in rows)


def test_the_readme_counts_the_verdicts():
    readme = " ".join((ROOT / "README.md").read_text().split())
    text, reconstructed = zip(*documented_verdicts().values(), strict=True)
    for scores in (text, reconstructed):
        verdicts = [verdict for verdict, _ in scores]
        counts = map(verdicts.count, ["reproduced", "partly", "not reproduced"])
        assert "{} are reproduced, {} partly and {} not".format(*counts) in readme
    kinds = [reconstructed.count(("reproduced", kind)) for kind in ("prediction", "calibration")]
    assert "{} are predictions and {} helped".format(*kinds) in readme


# What an independent implementation reached, by panel and a pattern for "SERIES, KIND".
PANEL_ERRORS = {
    ("1A", ""): 0.003, ("1C", ""): 1.6, ("2A", "50 pairs"): 0.9, ("3A", ""): 2.2, ("3B", ""): 1.4,
    ("3C", ""): 1.25, ("4A", "calibration"): 17, ("4A", "prediction"): 27, ("4B", ""): 1.8,
    ("4C", "bAP,"): 0.18, ("4D", ""): 0.002, ("4E", ""): 150, ("5A", "Poisson"): 3.0,
    ("6B", ""): 0.045, ("6C", ""): 18, ("6G", "Poisson"): 7.6, ("6H", "periodic"): 141,
    ("7A", "single"): 1.3, ("7A", "burst"): 37, ("7B", ""): 7.9, ("7C", ""): 6.4, ("8A", ""): 2.4,
}  # fmt: skip


@pytest.mark.unsanitized
def test_curves_lie_near_all_the_published_points(hebbline):
    rows = hebbline.rows("reproduce", "kumar2011", "--errors")
    assert sum({(row["panel"], row["series"]): int(row["points"]) for row in rows}.values()) == 1343
    for (panel, part), reference in PANEL_ERRORS.items():
        own = [r for r in rows if r["panel"] == panel and part in f"{r['series']}, {r['kind']}"]
        points, errors = (np.array([float(r[key]) for r in own]) for key in ("points", "error"))
        allowed = max(1.25 * reference, reference + 1 if own[0]["unit"] == "points" else 0)
        assert math.sqrt(np.average(errors**2, weights=points)) <= allowed, (panel, part)


def test_every_figure_has_a_file_with_panels_and_a_caption(hebbline):
    assert {row["name"] for row in hebbline.rows("list", "papers")} == set(FIGURES)
    for paper, numbers in FIGURES.items():
        page = hebbline.text("show", paper)
        for number in numbers:
            path = f"papers/{paper}/fig{number}.toml"
            content = tomllib.loads((ROOT / path).read_text())
            assert content["panel"] and content["figure"]["caption"] and path in page


@pytest.mark.unsanitized
@pytest.mark.parametrize(
    "name", ["kumar2011/fig2", "albers2013/fig2", "albers2013/fig6", "lee2009/fig4"]
)
def test_a_copy_runs_as_an_experiment_and_as_a_figure(hebbline, name):
    shutil.copy(ROOT / f"papers/{name}.toml", hebbline.folder / "copy.toml")
    main = hebbline.text("run", "copy.toml")
    assert hebbline.text("reproduce", "copy.toml", "--run", "main") == main
    paper, figure = name.split("/")
    built_in = hebbline.rows("reproduce", paper, "--figure", figure[3:])
    copied = hebbline.rows("reproduce", "copy.toml", "--plot", "copy.svg")
    assert [row["ours"] for row in copied] == [row["ours"] for row in built_in]
    xml.etree.ElementTree.parse(hebbline.folder / "copy.svg")


def test_verdicts_follow_the_model(hebbline):
    def verdict(*more):
        return hebbline.rows("reproduce", "kumar2011", "--figure", "2A", *more)[0]["verdict"]

    assert verdict() == "reproduced"
    assert verdict("--set", "eta=0.0024") == "partly"
    assert verdict("--set", "eta=0.01") == "not reproduced"


def test_a_setting_serves_the_runs_that_have_its_key(hebbline):
    other = '[variant.other]\nalone = true\nrule = "triplet"\nprotocol = "pairing"\n'
    checks = [
        'measure = "highest", published = 6, tolerance = 0',
        'run = "other", published = 0, tolerance = 1',
    ]
    path = hebbline.folder / write_claim(hebbline, *checks)
    path.write_text(path.read_text() + other)
    plain = hebbline.rows("reproduce", path, "--checks")
    changed = hebbline.rows("reproduce", path, "--checks", "--set", "c_w=18")
    assert [row["ours"] for row in changed] == ["12", plain[1]["ours"]]
    assert hebbline.rows("reproduce", "benuskova2012", "--figure", 8, "--set", "rate_shared=8")
    assert "unknown key 'c_ww'" in hebbline.refusal("reproduce", path, "--set", "c_ww=18")


def reconstructed_window(hebbline, *checks, more=""):
    """The reconstruction doubles the window."""
    path = hebbline.folder / write_claim(hebbline, *checks, more=more)
    path.write_text(path.read_text() + "[reconstructed]\nset = { c_w = 18 }\n")
    return path.name


def test_a_claim_is_scored_under_both_readings(hebbline):
    peak = 'measure = "highest", published = 12, tolerance = "1%"'
    path = reconstructed_window(hebbline, peak, more='reconstructed = { kind = "calibration" }')
    (row,) = hebbline.rows("reproduce", path)
    keys = ["ours", "verdict", "kind"]
    assert [row[key] for key in keys] == ["6", "not reproduced", "prediction"]
    assert [row[key + "_reconstructed"] for key in keys] == ["12", "reproduced", "calibration"]
    assert row["scored_against"] == "text"
    assert max(hebbline.column("dw", "run", path)) == pytest.approx(6)
    rebuilt = hebbline.column("dw", "reproduce", path, "--run", "reconstructed.main")
    assert rebuilt == pytest.approx(2 * DW)


def test_only_the_reconstruction_is_scored_against_the_figure(hebbline):
    path = reconstructed_window(
        hebbline, 'measure = "highest", published = 6, drawn = 12, tolerance = 0.1'
    )
    (row,) = hebbline.rows("reproduce", path, "--report", "report.html")
    assert [row["verdict"], row["verdict_reconstructed"]] == ["reproduced"] * 2
    assert [row["published"], row["published_reconstructed"], row["scored_against"]] == [
        "6",
        "12",
        "figure",
    ]
    assert "against the text: missed" in Page(hebbline.folder / "report.html").text


def test_values_are_labelled(hebbline):
    both = "where = { lag_ms = [0, 10] }, published = [6, 3], tolerance = 1"
    (row,) = hebbline.rows("reproduce", write_claim(hebbline, both, MET))
    assert row["ours"] == "it: 6 (lag = 0 ms), 3.33 (lag = 10 ms); it: 6"
    assert row["published"] == "it: 6 (lag = 0 ms), 3 (lag = 10 ms); it: 6.5"


def test_own_published_points_give_an_error(hebbline):
    points = "panel,series,x,y\nA,w,0,7\nA,w,15,1\nA,w,99,0\nA,w trough,-30,-2\nB,w,0,50\n"
    (hebbline.folder / "points.csv").write_text(points)
    panel = '[[panel]]\nx = "lag_ms"\ndigitised = "A"\npublished = "w"\nkind = "prediction"\n'
    path = hebbline.folder / "fig1.toml"
    path.write_text(WINDOW + 'points = "points.csv"\n' + panel)
    line, trough = hebbline.rows("reproduce", path, "--errors", "--plot", "fig.svg")
    misses = np.array([6 - 7, DW[5:7].mean() - 1])
    assert (line["points"], trough["points"]) == ("2", "1")
    assert float(line["error"]) == pytest.approx(np.sqrt(np.mean(misses**2)))
    assert float(trough["error"]) == pytest.approx(abs(DW[3] + 2))
    words = "".join(xml.etree.ElementTree.parse(hebbline.folder / "fig.svg").getroot().itertext())
    assert "prediction, error 1.1" in words and "Below −100 %" in words
    path.write_text(path.read_text().replace('"w"', '"v"'))
    assert "no published series 'v'" in hebbline.refusal("reproduce", path, "--errors")


def variant_rows(hebbline, variant):
    (hebbline.folder / "fig1.toml").write_text(f"{WINDOW}[variant.it]\n{variant}")
    return hebbline.rows("reproduce", "fig1.toml", "--run", "it")


def test_a_product_range_keeps_its_points_of_two_sweeps(hebbline):
    sweep = "sweep = { c_w = [1, 2, 50] }\n"
    whole = variant_rows(hebbline, sweep)
    kept = [row for row in whole if 20 <= float(row["c_w"]) * float(row["lag_ms"]) <= 60]
    assert len(kept) == 6 and variant_rows(hebbline, sweep + "product_range = [20, 60]") == kept


def test_peaks_are_those_of_single_trials(hebbline):
    """A release that may fail peaks at 0 or at the reliable height, whenever it comes."""
    run = 'alone = true\nrule = "kumar"\nprotocol = "pairing"\ntrace = true\npeaks = true\n'
    run += "set = { pairs = 1, n_vesicles = 1, p_vesicle = 0.25, sample_ms = 4 }\n"
    run += "trials = 200\nsweep = { stochastic = [0, 1] }"
    reliable, failing = (float(row["calcium_mm"]) for row in variant_rows(hebbline, run))
    releases = 200 * failing / reliable
    assert releases == pytest.approx(round(releases), abs=0.01) and abs(releases - 50) < 20


def test_rows_of_data_give_the_error_of_the_fit(hebbline):
    run = 'alone = true\ncommand = "fit"\nrule = "cd:hc"\ndata = "wang2005_hc"\nby_row = true'
    errors = [float(row["error"]) for row in variant_rows(hebbline, run)]
    fit = ["fit", "--rule", "cd:hc", "--data", "wang2005_hc", "--free", "none"]
    assert [np.mean(errors)] == pytest.approx(hebbline.column("error", *fit))


def along(name, more=""):
    return f'measure = {{ lag_ms = "{name}" }}{more}'


LATE = ', where = { lag_ms = "10:40" }'
MEASURED = {
    'measure = "mean"': DW.mean(),
    'measure = "highest"': 6,
    'measure = "lowest"': DW[3],
    'measure = "range"': 6 - DW[3],
    'measure = "share_above", level = 1': 4 / 9,
    'measure = "share_below"': 4 / 9,
    along("highest_at"): 0,
    along("lowest_at"): -10,
    along("first_above"): np.interp(0, DW[3:5], LAGS[3:5]),
    along("last_above", ", level = 2"): np.interp(2, DW[6:4:-1], LAGS[6:4:-1]),
    along("first_below"): -40,
    along("last_below", ", level = -1"): np.interp(-1, DW[3:5], LAGS[3:5]),
    along("plateau_end", ", level = 0.1"): np.interp(DW[0] - 0.1, DW[1::-1], LAGS[1::-1]),
    along("change"): DW[-1] - DW[0],
    along("smallest_step"): np.diff(DW).min(),
    along("last_over_first", LATE): math.exp(-30 / 17),
    along("first_over_highest"): DW[0] / 6,
    along("slope"): np.polyfit(LAGS, DW, 1)[0],
    along("exponent", LATE): np.polyfit(np.log(LAGS[5:]), np.log(DW[5:]), 1)[0],
    along("neighbour_correlation"): np.corrcoef(DW[:-1], DW[1:])[0, 1],
    'run = "twice", minus = { run = "main" }, measure = "highest"': 6,
    'except = { lag_ms = [0, 10] }, measure = "highest"': DW[6],
    'run = "twice", per = { run = "main" }': 2,
    'where = { dw = "0:inf" }, measure = "lowest", unit = "%"': 100 * DW[-1],
}


def test_measures_agree_with_numpy(hebbline):
    checks = [f"{how}, published = {value}, tolerance = 1e-9" for how, value in MEASURED.items()]
    rows = hebbline.rows("reproduce", write_claim(hebbline, *checks), "--checks")
    results = {how: row["result"] for how, row in zip(MEASURED, rows, strict=True)}
    assert results == dict.fromkeys(MEASURED, "met")


MET = 'measure = "highest", published = 6.5, tolerance = "10%"'
NEAR = 'measure = "highest", published = 5, tolerance = 0.4'
MISSED = 'measure = "highest", published = 5, tolerance = 0.3'


@pytest.mark.parametrize(
    ("checks", "more", "verdict"),
    [
        ([MET, MET], "", "reproduced"),
        ([NEAR], "", "partly"),
        ([MET, MISSED], "", "partly"),
        ([MISSED, MISSED], "", "not reproduced"),
        ([MISSED, MET + ", counts = false"], "", "not reproduced"),
        ([MET], 'incomplete = "Half the data"', "partly"),
        ([MISSED], 'incomplete = "Half the data"', "not reproduced"),
        (['published = "LTP", above = 0'], "", "not reproduced"),
        (['published = "bounded", above = -3, below = 7'], "", "reproduced"),
        (
            [along("first_above", ', level = 9, published = "ever", below = 99')],
            "",
            "not reproduced",
        ),
        (['where = { dw = "9:10" }, published = "any", above = 0'], "", "not reproduced"),
    ],
)
def test_checks_make_the_verdict(hebbline, checks, more, verdict):
    (row,) = hebbline.rows("reproduce", write_claim(hebbline, *checks, more=more))
    assert row["verdict"] == verdict


@pytest.mark.parametrize(
    ("check", "words"),
    [
        (MET.replace("highest", "higest"), "highest"),
        (MET.replace("highest", "slope"), "needs an axis"),
        (MET + ', run = "twise"', "twice"),
        (MET + ', column = "dv"', "no column 'dv'"),
        (MET + ', column = "rule"', "holds text"),
        (MET + ", where = { lag_ms = 5 }", "no row"),
        (MET + ', where = { lag_ms = "soon" }', "LOW:HIGH"),
        (MET + ", tolerence = 1", "tolerance"),
        ("published = 1", "tolerance"),
        ('published = 1, tolerance = "much"', "no tolerance"),
        ('published = "LTP"', "needs a bound"),
        ("published = [1, 2], tolerance = 1", "one for each"),
        (MET + ", minus = { where = { lag_ms = [0, 10] } }", "cannot be compared"),
        (MET + ", reconstructed = { tolerance = 9 }", "cannot change 'tolerance'"),
        (MET + ", except = { lag_ms = 5 }", "no row"),
        ('published = "LTP", above = 0, drawn = 1', "drawn"),
        (MET + ", counts = false", "no check that counts"),
    ],
)
def test_a_bad_check_is_refused_with_its_line(hebbline, check, words):
    message = hebbline.refusal("reproduce", write_claim(hebbline, check))
    assert "'fig1.toml', line 1" in message and words in message


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("kumar201", "kumar2011"),
        ("--figure 2", "needs one paper"),
        ("kumar2011 --figure 9", "1, 2, 3"),
        ("kumar2011 --checks --errors", "Choose one"),
        ("benuskova2012 --set rate_shard=8", "rate_shared"),
        ("kumar2011 --run main", "--figure"),
        ("kumar2011 --figure 2 --run lung", "long"),
        ("lee2009 --morphology cell.swc", "CA1"),
        ("kumar2011 --figure 4 --morphology cell.swc", "cell.swc"),
        ("kumar2011 --report report.pdf", ".html"),
        ("kumar2011 --report nowhere/report.html", "nowhere"),
        ("kumar2011 --figure 2 --set etta=1", "fig2.toml"),
    ],
)
def test_bad_usage_is_refused(hebbline, arguments, words):
    assert words in hebbline.refusal("reproduce", *arguments.split())


def test_a_folder_is_a_paper_and_its_result_repeats_without_it(hebbline):
    folder = hebbline.folder / "shelf/mine"
    folder.mkdir(parents=True)
    (hebbline.folder / write_claim(hebbline, MET)).rename(folder / "fig1.toml")
    table = hebbline.text("reproduce", "shelf/mine/")
    assert next(csv.DictReader(table.splitlines()))["paper"] == "mine"
    assert hebbline.text("reproduce", "shelf") == table
    hebbline.text("reproduce", "shelf", "-o", "result.json")
    shutil.rmtree(hebbline.folder / "shelf")
    assert hebbline.text("run", "result.json") == table


class Page(html.parser.HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text())

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data


def test_the_report_is_one_page_in_which_text_stays_text(hebbline):
    words = "<script>a & 'b' #1</script>"
    panel = f'[[panel]]\nx = "lag_ms"\ntitle = "{words}"\n'
    path = hebbline.folder / write_claim(hebbline, MET, more=f'statement = "{words}"')
    (hebbline.folder / "my fig.toml").write_text(path.read_text() + panel)
    assert hebbline.rows("reproduce", "my fig.toml", "--report", "report.html")

    page = Page(hebbline.folder / "report.html")
    assert words in page.text and "hebbline reproduce 'my fig.toml'" in page.text
    assert not {"script", "link"} & {tag for tag, _ in page.tags}
    ids = {f"#{attributes['id']}" for _, attributes in page.tags if "id" in attributes}
    assert {attributes["href"] for tag, attributes in page.tags if tag == "a"} <= ids
    (source,) = [attributes["src"] for tag, attributes in page.tags if tag == "img"]
    svg = urllib.parse.unquote(source.removeprefix("data:image/svg+xml,"))
    assert words in "".join(xml.etree.ElementTree.fromstring(svg).itertext())


def test_the_ca1_figure_says_which_tree_it_has(hebbline):
    stick = "1 1 0 0 0 8 -1\n2 4 0 8 0 2 1\n3 4 0 700 0 1 2\n"
    (hebbline.folder / "stick.swc").write_text(stick)
    (hebbline.folder / "fig1.toml").write_text(
        'cell = "ca1"\nrule = "kumar"\nprotocol = "pairing"\nset = { pairs = 1 }\n'
        '[figure]\nname = "Figure 1"\ntitle = "A spike"\n'
        '[[claim]]\nid = "C1"\nkind = "prediction"\n'
        'checks = [{ what = "height", column = "bap_mv", published = "large", above = 1 }]\n'
    )
    stand_in = hebbline("reproduce", "fig1.toml")
    own = hebbline("reproduce", "fig1.toml", "--morphology", "stick.swc")
    assert "stand-in" in stand_in.stderr and "'stick.swc'" in own.stderr
    assert own.stdout != stand_in.stdout and own.returncode == 0
