"""Converged values from independent implementations of the papers' rules."""

import csv
import math
import re
from pathlib import Path

import pytest

DATA = Path(__file__).resolve().parents[1] / "data"


def reference(paper, *kinds):
    """The rows of a paper's files of those kinds; by default of its values as printed."""
    texts = [(DATA / f"{paper}_{kind}.csv").read_text() for kind in kinds or ["reference"]]
    return [row for text in texts for row in csv.DictReader(text.splitlines())]


def motif_dw(hebbline, isa, rule, settings):
    flags = [part for setting in settings for part in ("--set", setting)]
    (dw,) = hebbline.column("dw", "run", "--rule", rule, "--protocol", "motif", *flags, env=isa)
    return dw


def motif_settings(row):
    keys = ("pre_ms", "post_ms", "repeats", "repeat_hz")
    return [f"{key}={row[key]}" for key in keys] + row["overrides"].split()


@pytest.mark.parametrize(
    "row",
    reference("albers2013", "reference", "readings"),
    ids=lambda r: f"{r['rule']}-{r['preset']}",
)
def test_albers2013(hebbline, isa, row):
    dw = motif_dw(hebbline, isa, f"{row['rule']}:{row['preset']}", motif_settings(row))
    assert dw == pytest.approx(float(row["dw"]), abs=float(row["tol"]))


KUMAR = [("kumar", row) for row in reference("kumar2011")]
KUMAR += [("kumar:figures", row) for row in reference("kumar2011", "figures")]


@pytest.mark.parametrize(("rule", "row"), KUMAR, ids=[f"{rule}-{row['id']}" for rule, row in KUMAR])
def test_kumar2011(hebbline, isa, rule, row):
    dw = motif_dw(hebbline, isa, rule, [*motif_settings(row), f"window={row['window']}"])
    assert dw == pytest.approx(float(row["dw"]), abs=float(row["tolerance"]))


LATER = [row for rule in ("clopath", "reward", "calcium", "btsp", "stp") for row in reference(rule)]


@pytest.mark.parametrize("row", LATER, ids=lambda r: f"{r['rule']}-{r['preset']}")
def test_later_rules(hebbline, isa, row):
    settings = motif_settings(row) + [f"reward_ms={row.get('reward_ms')}"] * (
        row["rule"] == "reward"
    )
    run = ["run", "--rule", f"{row['rule']}:{row['preset']}", "--protocol", "motif"]
    for setting in settings:
        is_file = setting.startswith("voltage=")
        run += ["--voltage", DATA / "clopath_voltage.csv"] if is_file else ["--set", setting]
    (dw,) = hebbline.column("dw", *run, env=isa)
    assert dw == pytest.approx(float(row["dw"]), abs=float(row["tol"]))


def spelled_out(train):
    if ":" not in train:
        return train
    start, step, count = map(float, train.split(":"))
    return " ".join(str(start + step * k) for k in range(int(count)))


@pytest.mark.parametrize(
    "row",
    [r for r in reference("benuskova2012", "reference", "readings") if r["kind"] == "rule"],
    ids=lambda r: r["case"],
)
def test_benuskova2012(hebbline, isa, row):
    trains = [f"{side}={spelled_out(row[side])}" for side in ("pre_ms", "post_ms")]
    dw = motif_dw(hebbline, isa, "bcm", [*trains, "repeats=1", *row["params"].split()])
    assert dw == pytest.approx(float(row["value"]), abs=float(row["tolerance"]))


@pytest.mark.parametrize(
    ("preset", "settings"),
    [
        ("--rule bcm:balanced --protocol pairing", "a_minus=0.002"),
        ("--cell granule:results --trials 1 --set duration_ms=60000", "rate_shared=8"),
        ("--cell ping:cutoff", "glu_window=1"),
    ],
)
def test_presets_are_the_readings_of_the_reference_rows(hebbline, preset, settings):
    plain = re.sub(r":\w+", "", preset).split()
    dw = hebbline.column("dw", "run", *preset.split())
    assert dw == hebbline.column("dw", "run", *plain, "--set", settings)
    assert dw != hebbline.column("dw", "run", *plain)


def test_facilitation_extends_cd(hebbline, root):
    example = root / "examples/cd_facilitation.toml"
    run = ["run", "--rule", example, "--rule", "cd:hc", "--protocol", "tbs"]
    without, built_in = hebbline.column("dw", *run)
    assert without == pytest.approx(built_in, abs=1e-5)  # the default accuracy
    # Two lone presynaptic spikes 20 ms apart: the second releases u p/c_pre.
    trace = ["run", "--rule", example, "--protocol", "motif", "--trace"]
    for setting in ["pre_ms=0 20", "post_ms=", "repeats=1", "c_fac=0.5", "sample_ms=10"]:
        trace += ["--set", setting]
    second = (1 - 0.2 * math.exp(-20 / 3000)) * (0.2 + 0.4 * math.exp(-20 / 100)) / 0.2
    expected = (math.exp(-20 / 17) + second) * math.exp(-10 / 17)
    assert hebbline.column("y_pre", *trace)[3] == pytest.approx(expected, rel=1e-6)
