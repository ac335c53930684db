"""Input that is valid but probably not what was meant is read rightly, or remarked on."""

import shutil

import pytest
from conftest import ROOT

PAIRINGS = "id,lag_ms,rate_hz,pairs,change,sem\na,10,1,60,0.2,0.05\n"
SCORE = "fit --rule pair --free none --data table.csv".split()


def said(hebbline, text, *arguments):
    """Standard error of a run that succeeds, with this text in table.csv."""
    (hebbline.folder / "table.csv").write_text(text)
    done = hebbline(*arguments)
    assert done.returncode == 0, done.stderr
    return done.stderr


@pytest.mark.parametrize("scope", ["region", "Session", "mouse_id"])
def test_one_id_in_two_regions_sessions_or_animals_is_two_units(hebbline, scope):
    text = f"{scope},unit,time_s\nA,1,0.5\nB,1,0.7\nB,2,0.9\nA,1,1.5\n"
    assert "different units" in said(hebbline, text, "inspect", "table.csv")
    rows = hebbline.rows("inspect", "table.csv")
    assert {row["unit"]: row["spikes"] for row in rows} == {"A.1": "2", "B.1": "1", "B.2": "1"}
    assert len(hebbline.rows("inspect", "table.csv", "--unit-column", "unit")) == 2


def test_distinct_ids_stay_as_they_are_beside_a_region(hebbline):
    assert said(hebbline, "region,unit,time_s\nA,1,0.5\nB,2,0.7\n", "inspect", "table.csv") == ""
    assert [row["unit"] for row in hebbline.rows("inspect", "table.csv")] == ["1", "2"]


def test_rows_that_pass_for_comments_are_reported(hebbline):
    spikes = "unit,time_s\nA,0.5\n# checked, 2\n#1,0.7\n#1,0.8\n"
    assert "2 rows starting with #, from line 4" in said(hebbline, spikes, "inspect", "table.csv")
    assert said(hebbline, spikes.replace("#1", '"#1"'), "inspect", "table.csv") == ""
    assert "starting with #" in said(hebbline, PAIRINGS + "#2,-10,1,60,-0.2,0.05\n", *SCORE)


def test_commas_that_may_set_apart_thousands_are_refused(hebbline):
    (hebbline.folder / "table.csv").write_text("time_ms\n999\n1,234\n12,345\n")
    assert "thousands" in hebbline.refusal("inspect", "table.csv")


def test_a_sampled_signal_is_remarked_on(hebbline):
    text = "time_ms,Vm_mV\n" + "".join(f"{k / 10},{-65.5 + k / 1000}\n" for k in range(200))
    assert "10000 Hz" in said(hebbline, text, "inspect", "table.csv")


@pytest.mark.parametrize(
    ("row", "words"),
    [("b,-10,1,60,-1.8,0.05", "more than the whole"), ("b,-10,1,60,-0.2,5", "more than 100 %")],
)
def test_an_outcome_that_looks_like_a_percentage_is_remarked_on(hebbline, row, words):
    assert words in said(hebbline, PAIRINGS + row, *SCORE)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("lag_ms,rate_hz,pairs,burst,change\n10,1,60,3,0.2\n", "'burst'"),
        ("id,pre_ms,post_ms,repeats,repeat_hz,change\nTotal,,,60,1,0.2\n", "no spike"),
    ],
)
def test_a_data_set_whose_protocols_would_be_wrong_is_refused(hebbline, text, words):
    (hebbline.folder / "table.csv").write_text(text)
    assert words in hebbline.refusal(*SCORE)


def test_epochs(hebbline):
    pairs = ["pairs", ROOT / "examples/recording.csv", "--pre=1", "--post=2", "--epochs=table.csv"]
    said(hebbline, "start,stop,label\n10,40,go\n", *pairs, "--rule=pair")
    expected = hebbline.text(*pairs, "--rule=pair")
    said(hebbline, "onset\tduration\ttrial_type\n10\t30\tgo\n", *pairs, "--rule=pair")
    assert hebbline.text(*pairs, "--rule=pair") == expected
    assert "Much of the time" in said(hebbline, "start,stop\n0,20000\n", *pairs, "--rule=pair")
    apart = "start,stop,label\n0,20,go\n200,220,go\n"
    assert "for silence" in said(hebbline, apart, *pairs, "--rule=bcm")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--rule pair --protocol pairing --set w_max=1.1", "bounds=hard"),
        ("--cell ping --pre table.csv --set duration_ms=30", "onset_ms=100"),
        ("--cell granule --protocol hfs_mpp --set duration_ms=60000 --trials 2", "1800000 ms"),
        ("--cell ca1 --set pairs=0 --set step_amp=0.3 --set step_dur=50", "fires in the test step"),
    ],
)
def test_settings_that_defeat_themselves_get_a_warning(hebbline, arguments, words):
    assert words in said(hebbline, "time_ms\n-100\n20\n", "run", "--quiet", *arguments.split())


def write_rule(hebbline, equations, more=""):
    text = f'equations = "{equations}"\non_pre = "x += 1"\ndw = "w"\n{more}\n'
    (hebbline.folder / "rule.toml").write_text(text + "[start]\nx = 0\ny = 0\nw = 0\n")
    return ["--rule", "rule.toml"]


@pytest.mark.parametrize(
    ("equations", "settled"),
    [
        ("dw/dt = (x - w)/1e5", 1),
        ("dx/dt = -x*x/20; dw/dt = x*x/20", 1),
        ("dx/dt = (y - x)/10; dy/dt = (x - y)/10 - y/1000; dw/dt = y/1000", 1),
    ],
)
def test_a_rule_that_outlasts_its_usual_tail_runs_on(hebbline, equations, settled):
    run = ["run", "--protocol", "pairing", "--set", "pairs=1"]
    assert hebbline.column("dw", *run, *write_rule(hebbline, equations)) == pytest.approx(
        [settled], abs=1e-4
    )
    (cut_short,) = hebbline.column("dw", *run, *write_rule(hebbline, equations, "tail_ms = 500"))
    assert cut_short < 0.99 * settled


@pytest.mark.parametrize(
    ("unit", "equation", "tau_ms"),
    [
        ("minute", "-x/k", 6e4),
        ("Days", "-x/k", 8.64e7),
        ("mHz", "-x*k", 1e6),
        ("1/min", "-x*k", 6e4),
    ],
)
def test_a_unit_of_time_is_never_just_a_label(hebbline, unit, equation, tau_ms):
    more = f'parameters = {{ k = {{ default = 1, unit = "{unit}" }} }}'
    rule = write_rule(hebbline, f"dx/dt = {equation}; dw/dt = x", more)
    ours = hebbline.column("dw", "run", "--protocol", "pairing", "--set", "pairs=1", *rule)
    assert ours == pytest.approx([tau_ms], rel=1e-5)


def test_a_fit_with_nothing_free_says_so(hebbline):
    rule = write_rule(hebbline, "dx/dt = -x/10; dw/dt = x/1000")
    assert "only scored" in said(hebbline, PAIRINGS, "fit", "--data", "table.csv", *rule)


def test_a_rule_file_has_keys_of_its_own(hebbline):
    shutil.copy(ROOT / "examples/triplet_rule.toml", hebbline.folder / "triplet.toml")
    run = "run --rule triplet.toml --rule triplet:pg_vc --protocol pairing --set".split()
    assert "triplet.toml.a2_plus" in hebbline.refusal(*run, "a2_plus=0.01")
    written, built_in = hebbline.column("dw", *run, "triplet.toml.a2_plus=0.01")
    assert hebbline.column("dw", *run, "triplet.a2_plus=0.01") == pytest.approx([built_in, written])
    assert written > built_in + 0.1

    hebbline.text("fit", "--rule", "pair", "--data", "markram1997", "-o", "mine.toml")
    run = "run --rule mine.toml --rule pair --protocol pairing --set mine.c_w=0".split()
    assert [dw == 0 for dw in hebbline.column("dw", *run)] == [True, False]
