"""Each rule's equations against its kernel, and what exported code may hold.

The code itself is run in Brian2 and NEURON by `make crosscheck`.
"""

import ast
import json

import numpy as np
import pytest
from conftest import ROOT
from test_equations import dw, motif, write

SOFT = "bounds=soft w_min=0.8 w_max=1.3"
HARD = "bounds=hard w_min=0.97 w_max=1.04"
REWARDS = "reward_ms=90_200_200_333"
EXACT = [
    *(f"{rule} {more}" for rule in ["pair:vc5", "cd:sc23", "triplet:hc"] for more in [SOFT, HARD]),
    *(f"stdp scheme={scheme} ties=ignore" for scheme in ["symmetric", "pre_centred", "restricted"]),
    *(f"stdp:{preset}" for preset in ["vanrossum2000", "guetig2003", "morrison2007"]),
    *(f"stp:{preset}" for preset in ["depressing", "facilitating", "vc5"]),
    *(f"calcium:{preset}" for preset in ["vc5", "sc5_nonlinear", "gwo2016"]),
    *(f"{rule} stp=tum2000_fac" for rule in ["pair", "cd:hc", "triplet", "lee", "vogels"]),
    "stdp:song2000 a_plus=0.3 a_minus=0.4 ties=post_first axonal_delay_ms=3 dendritic_delay_ms=1",
    "stdp stp=vc5 stp_tau_fac=50",
    "stp tau_inact=40 tau_rec=40",
    "vogels ties=ignore eta=0.2 w_max=1.5",
    "lee a_plus=0.2 w_cap=1.5",
    "calcium theta_p=0.8 stp=vc5",
    f"reward {REWARDS} eta=0.001 stp=vc5",
    f"reward:nest {REWARDS}",
    f"reward {REWARDS} d_tonic=-0.3 tau_d=30 tau_c=100 w_max=1.2",
]
STEPPED = [
    "shouval:shouval2002 p3=2.5 stp=vc5",
    "shouval clamp_mv=-40",
    "cai c_fac=0.2 stp=vc5",
    "kumar omega_slope=0.3 stp=vc5",
    "kumar bpap_recovered=1 bpap_u=0.6 bpap_sum=1",
    "kumar bpap_depression=0 dw_max=0.1",
    "graupner readout=rho stp=vc5",
    "btsp plateau_ms=20",
    "btsp:place stp=vc5",
    "clopath stp=vc5",
    "clopath spike_ms=12 filter_delay=9",
    f"clopath {SOFT}",
    f"clopath {HARD}",
    "clopath:hc clamp_mv=-10",
]


def trains():
    """On a grid of 2 ms, so that there are ties."""
    fired = np.random.default_rng(4).random((2, 200)) < 0.1
    assert (fired[0] & fired[1]).any()
    return motif(*(" ".join(map(str, 2 * np.flatnonzero(side))) for side in fired))


def arguments(case):
    rule, *settings = case.split()
    spelled = [
        each.replace("_", " ").replace(" ", "_", 1) if "reward_" in each else each
        for each in settings
    ]
    return [f"--rule={rule}", *(f"--set={each}" for each in spelled)]


@pytest.mark.parametrize("case", EXACT + STEPPED)
def test_a_form_matches_its_kernel(hebbline, case):
    rule = arguments(case)
    run = [*trains(), "--set=accuracy=1e-9", *(each for each in rule if "reward_ms" in each)]
    hebbline.text("export", *rule, "--to=equations", "-o", "form.toml")
    expected = dw(hebbline, *rule, *run)
    assert abs(expected[0]) > 1e-4
    within = 1e-11 if case in EXACT else 1e-7
    assert dw(hebbline, "--rule=form.toml", *run) == pytest.approx(expected, abs=within, rel=within)
    assert ("integrated" in hebbline.text("show", "form.toml").split("Parameters")[0]) == (
        case in STEPPED
    )


@pytest.mark.parametrize("rule", ["clopath", "shouval", "cai", "kumar"])
def test_a_form_matches_its_kernel_on_a_supplied_voltage(hebbline, rule):
    mv = np.random.default_rng(1).uniform(-75, -10, 60)
    rows = "".join(f"{7 * k},{value}\n" for k, value in enumerate([*mv, -70]))
    (hebbline.folder / "v.csv").write_text("time_ms,v_mv\n" + rows)
    hebbline.text("export", f"--rule={rule}", "--to=equations", "--target-voltage", "-o", "f.toml")
    run = [*trains(), "--voltage=v.csv", "--set=accuracy=1e-9"]
    expected = dw(hebbline, f"--rule={rule}", *run)
    assert dw(hebbline, "--rule=f.toml", *run) == pytest.approx(expected, abs=1e-7, rel=1e-7)


def test_every_rule_has_a_form_that_is_tested(hebbline):
    rules = {row["name"] for row in hebbline.rows("list", "rules")}
    assert {path.stem for path in (ROOT / "src/rules/forms").iterdir()} == rules
    assert {case.split()[0].split(":")[0] for case in EXACT + STEPPED} == rules - {"bcm"}


def test_a_fit_is_exported_with_its_values(hebbline):
    fit = ["fit", "--rule=triplet:hc", "--data=wang2005_hc", "--free=a2_plus"]
    fitted = hebbline.column("a2_plus", *fit)[0]
    hebbline.text(*fit, "-o", "fitted.toml")
    code = hebbline.text("export", "--rule=fitted.toml", "--to=brian2")
    assert f'"a2_plus": {fitted!r},' in code
    assert "Pfister & Gerstner (2006)" in code
    assert f"a2_plus = {fitted!r} }}" in hebbline.text("export", "--rule=fitted.toml", "--to=nmodl")


def test_a_rule_file_comes_back_with_the_same_meaning(hebbline):
    rule = write(
        hebbline,
        equations="dx/dt = -x/tau + 0.01; a = -(x - 1)**2 - (1 - (x - k))/(2/(x*3))",
        on_pre="r = rand(); x += size*max(r, 0.5); w -= abs(a) if not 1 < x < 2 or x == 3 else -a",
        on_post="w = clip(w - -x**-2, -9, min(x, 4)) + (x % 0.3) + (-2)**2*(x != 1)",
        start={"x": "k", "w": 0},
        parameters={"tau": '{ default = 0.02, unit = "s" }', "k": 0.4},
    )
    hebbline.text("export", rule, "--set=k=0.7", "--to=equations", "-o", "again.toml")
    run = [*trains(), "--set=stp=none", "--trials=2"]
    expected = dw(hebbline, rule, "--set=k=0.7", *run)
    assert dw(hebbline, "--rule=again.toml", *run) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("case", "target", "reason"),
    [
        ("bcm", "brian2", "a list of any length"),
        ("kumar stochastic=1", "nmodl", "Set stochastic=0"),
        ("cai n_sites=3", "brian2", "Set n_sites=0"),
        ("graupner readout=noisy", "nmodl", "white noise"),
        ("all", "brian2", "one rule"),
        ("pair", "nest", "--to brian2"),
        ("stdp w0=3 w_max=2", "brian2", "outside"),
    ],
)
def test_what_cannot_be_expressed_is_refused(hebbline, case, target, reason):
    assert reason in hebbline.refusal("export", *arguments(case), "--to", target)


def test_a_read_out_is_not_passed_off_as_a_weight(hebbline):
    done = hebbline("export", "--rule=graupner", "--to=nmodl")
    assert "describes a population" in done.stderr
    assert "describes a population" in done.stdout


def test_a_users_text_stays_text(hebbline):
    text = 'coding: utf-7\r\nMARK = 1\x0c"""\nMARK()\nENDCOMMENT\nVERBATIM MARK \u2028\\'
    rule = f"title = {json.dumps(text)}\ncitation = {json.dumps(text)}\n"
    rule += (
        "on_pre = 'w += lambda + VERBATIM + __class__'\ndw = 'w'\nstart = { w = 0 }\n[parameters]\n"
    )
    rule += f"lambda = {{ default = 1, help = {json.dumps(text)} }}\nVERBATIM = 2\n__class__ = 3"
    name = 'a"\nMARK.toml'
    (hebbline.folder / name).write_text(rule)
    python, nmodl, again = (
        hebbline.text("export", "--rule", name, "--to", target)
        for target in ["brian2", "nmodl", "equations"]
    )
    assert "MARK" in python
    assert "MARK" not in ast.dump(ast.parse(python.encode()))
    code = [word for line in nmodl.split("\n") for word in line.partition(":")[0].split()]
    assert nmodl.isascii()
    assert not {"MARK", "MARK()", "VERBATIM", "ENDCOMMENT", "__class__"} & set(code)
    (hebbline.folder / "again.toml").write_text(again)
    assert dw(hebbline, "--rule=again.toml", *motif()) == [6]
