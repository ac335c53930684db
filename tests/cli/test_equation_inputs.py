"""What a rule file may take beside two trains, and what it accepts from Brian2."""

import math

import numpy as np
import pytest
from test_equations import PAIRING, dw, dw_in, motif, write

BRIAN = """
model = '''w : 1
           dApre/dt = -Apre / taupre : 1 (event-driven)
           dApost/dt = -Apost / taupost : 1 (event-driven)'''
on_pre = '''ge += w
            Apre += dApre
            w = clip(w + Apost, 0, gmax)'''
on_post = '''Apost += dApost
             w = clip(w + Apre, 0, gmax)'''
[start]
w = "gmax/2"
[parameters]
taupre = "20*ms"
taupost = "taupre"
gmax = 0.01
dApre = "0.01*gmax"
dApost = "-dApre * taupre / taupost * 1.05"
"""


def run_text(hebbline, text, *arguments):
    (hebbline.folder / "rule.toml").write_text(text)
    return hebbline("run", "--rule=rule.toml", *arguments)


def test_stdp_as_brian2_writes_it(hebbline):
    assert "'ge' is no variable of the synapse" in run_text(hebbline, BRIAN, *PAIRING).stderr
    same = ["--rule=stdp:song2000", "--set=a_plus=0.01", "--set=a_minus=0.0105"]
    same += ["--set=tau_plus=15", "--set=tau_minus=15"]
    result = dw(hebbline, "--rule=rule.toml", "--set=taupre=15", *PAIRING)
    assert result == pytest.approx(dw(hebbline, *same, *PAIRING), abs=1e-12)


def test_all_mistakes_come_at_once(hebbline):
    text = "method = 'exact'" + BRIAN.split("[start]")[0].replace("Apre += dApre", "Apre += 2^i")
    done = run_text(hebbline, text.replace("w : 1", "w : 1\ngmax : 1"), *PAIRING)
    assert done.returncode == 2
    said = ["'method'", "w starts at 0", "'gmax' never gets", "'taupre'", "'taupost'"]
    for each in [*said, "x**2", "'dApost'"]:
        assert done.stderr.count(each) == 1, (each, done.stderr)


@pytest.mark.parametrize(
    ("tau", "expected"),
    [
        ('{ default = 20000, unit = "\u03bcs" }', 20),
        ('{ default = 20000, unit = "\u00b5s" }', 20),
        ('{ default = 0.5, unit = "min" }', 30000),
        ('{ default = 50, unit = "per_s" }', 0.05),
        ('{ default = 20, unit = "nS" }', 20),
        ('{ default = "0.02*second", fit = [0.01, 0.1] }', 20),
        ('"200*pF/(10*nS)"', 20),
        ('"3*Mohm*nA/volt"', 0.003),
    ],
)
def test_units(hebbline, tau, expected):
    rule = write(hebbline, on_pre="w = tau", parameters={"tau": tau})
    assert dw(hebbline, rule, *motif()) == pytest.approx([expected], rel=1e-14)


def test_a_label_is_not_mixed_with_units_that_count(hebbline):
    rule = write(hebbline, on_pre="w = c/uM", parameters={"c": '{ default = 2, unit = "uM" }'})
    assert "only a label" in hebbline.refusal("run", rule, *motif())


def test_a_line_may_go_on_with_any_letter(hebbline):
    text = 'title = """in \\\n   \u00b5M or \\\n \U0001d707M"""\ndw = "0"\n'
    (hebbline.folder / "rule.toml").write_text(text, encoding="utf-8")
    assert "in \u00b5M or \U0001d707M" in hebbline.text("show", "rule.toml")


@pytest.mark.parametrize("slope", ["-x/100", "-x*x/100"], ids=["exact", "stepped"])
def test_rewards_and_sizes(hebbline, slope):
    passages = {"equations": f"dx/dt = {slope}", "on_pre": "x = size", "on_reward": "w += x"}
    rule = write(hebbline, start={"x": 0, "w": 0}, **passages)
    size = 1 + dw(hebbline, "--rule=stp:vc5", *motif("0 20"))[0]
    after = [size * math.exp(-1), size / (1 + size)][slope != "-x/100"]
    result = dw(hebbline, rule, *motif("0 20"), "--set=stp=vc5", "--set=reward_ms=-5 0 120")
    assert result == pytest.approx([1 + after], abs=1e-5)


def test_the_voltage_from_each_source(hebbline):
    (hebbline.folder / "v.csv").write_text("time_ms,v_mv\n0,-70\n10,-70\n20,-20\n30,-70\n")
    rule = write(hebbline, equations="dw/dt = 1e-3*max(v_post + 45, 0)", tail_ms="50")
    assert dw(hebbline, rule, *motif(), "--voltage=v.csv") == pytest.approx([0.125], abs=1e-5)
    clamped = hebbline("run", rule, *motif(), "--set=clamp_mv=-40")
    assert (dw_in(clamped), clamped.stderr) == (pytest.approx(0.25), "")
    assert "nothing supplies it" in hebbline("run", rule, *motif(), "--quiet").stderr


def test_looking_back(hebbline):
    (hebbline.folder / "v.csv").write_text("time_ms,v_mv\n0,0\n100,100\n")
    rule = write(hebbline, on_late_post="w = 100*v_post + v_late", lookback_ms="4")
    assert dw(hebbline, rule, *motif(post="10"), "--voltage=v.csv") == pytest.approx([1410])


# The mean and the variance of w after three spikes 10 ms apart and 10 ms more.
CHANCES = {
    "rand": ({"on_pre": "w += rand() - rand()/2"}, 0.75, 3 * 1.25 / 12),
    "randn": ({"on_pre": "r = randn(); w += r + r"}, 0, 12),
    "start": ({"start": {"w": "2*rand()"}}, 1, 1 / 3),
    "diffusion": ({"equations": "dw/dt = 0.1 + 0.2*xi"}, 3, 1.2),
    "relaxing": ({"equations": "dw/dt = -w/20 + xi*sqrt(2/20)"}, 0, 1 - math.exp(-3)),
    "integrated": (
        {"equations": "dx/dt = xi_a/30; dw/dt = x", "start": {"x": 0, "w": 0}},
        0,
        10,
    ),
    "gated": (
        {
            "equations": "dc/dt = -1; dw/dt = (c > 0)*xi",
            "on_pre": "c = 2",
            "start": {"c": 0, "w": 0},
        },
        0,
        6,
    ),
    "stratonovich": (
        {"equations": "dw/dt = 0.05*w*xi", "start": {"w": 1}},
        math.exp(0.0375),
        math.exp(0.15) - math.exp(0.075),
    ),
}


@pytest.mark.parametrize(("passages", "mean", "variance"), CHANCES.values(), ids=CHANCES)
def test_random_numbers_have_their_moments(hebbline, passages, mean, variance):
    rule, trials = write(hebbline, tail_ms="10", **passages), 4000
    run = ["run", rule, *motif(repeats=3, repeat_hz=100), f"--trials={trials}"]
    row = hebbline.rows(*run)[0]
    assert float(row["dw"]) == pytest.approx(mean, abs=4 * np.sqrt(variance / trials))
    assert float(row["dw_sem"]) ** 2 * trials == pytest.approx(variance, rel=0.1)
    assert hebbline.rows(*run, "--threads=1")[0] == row != hebbline.rows(*run, "--seed=2")[0]
