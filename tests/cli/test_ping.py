"""The gamma network: reference values, convergence, its inputs and its score."""

import numpy as np
import pytest
from test_granule import flags
from test_references import reference

PING = ["run", "--cell", "ping"]


def result(hebbline, values, *more, env=None):
    (row,) = hebbline.rows(*PING, *flags(values), *more, env=env)
    return {key: float(text) for key, text in row.items() if key not in ("rule", "preset") and text}


def trace(hebbline, values, *more):
    rows = hebbline.rows(*PING, "--trace", *flags(values), *more)
    texts = {key: np.array([row[key] for row in rows]) for key in rows[0]}
    return {
        key: v if key in ("rule", "input", "preset") else v.astype(float)
        for key, v in texts.items()
    }


def rises(time_ms, values, level):
    k = np.flatnonzero((values[:-1] < level) & (values[1:] >= level))
    return time_ms[k] + (level - values[k]) / (values[k + 1] - values[k]) * np.diff(time_ms)[k]


@pytest.mark.unsanitized
@pytest.mark.parametrize(
    "row", reference("lee2009", "reference", "readings"), ids=lambda row: row["id"]
)
def test_reference(hebbline, isa, row):
    values = {"f_n": row["f_n_hz"]} if row["f_n_hz"] else {"drive": row["drive"]}
    values |= {"isi_ms": row["isi_ms"]} if row["isi_ms"] else {"f_i": 0}
    values["duration_ms"] = row["duration_ms"]
    values |= dict(s.replace("|", " ").split("=") for s in row["overrides"].split(";") if s)
    ours = result(hebbline, values, env=isa)
    ours |= {"w_final": 1 + ours["dw"], "rate_hz": ours["e_rate_hz"]}
    for keys, tolerance in [
        (["e_count", "i_count"], 0),
        (["first_e_ms", "last_e_ms"], row["tol_ms"]),
        (["rate_hz"], row["tol_hz"]),
        (["w_final", "w_max", "score"], row["tol_w"]),
    ]:
        for key in keys:
            assert ours[key] == pytest.approx(float(row[key]), abs=float(tolerance)), key


@pytest.mark.parametrize("rule", ["lee", "cd"])
def test_tightening_accuracy_converges(hebbline, rule):
    run = [*PING, "--rule", rule, *flags({"drive": 8, "isi_ms": 31, "duration_ms": 200})]
    accuracies = [1e-3, 1e-5, 1e-7]
    *dw, best = hebbline.column("dw", *run, "--sweep", "accuracy=1e-3,1e-5,1e-7,1e-9")
    errors = [abs(value - best) for value in dw]
    assert all(error < accuracy for error, accuracy in zip(errors, accuracies, strict=True))
    assert errors[2] < errors[0]


def test_f_n_is_the_free_running_frequency(hebbline):
    rows = hebbline.rows(*PING, "--set", "f_i=0", "--sweep", "f_n=27:93:4.4")
    for row in rows:
        assert float(row["e_rate_hz"]) == pytest.approx(float(row["f_n"]), abs=0.2)


@pytest.mark.unsanitized
@pytest.mark.parametrize("rule", ["lee", "triplet", "cd", "graupner", "kumar"])
@pytest.mark.parametrize("delays", [{}, {"axonal_delay_ms": 3, "dendritic_delay_ms": 1}])
def test_any_rule_sees_the_cells_spikes(hebbline, rule, delays):
    """The weight is what the rule alone makes of the same spikes."""
    values = delays | {"isi_ms": 19, "duration_ms": 60}
    ours = trace(hebbline, values | {"sample_ms": 0.005}, "--rule", rule)
    post_ms = " ".join(map(str, rises(ours["time_ms"], ours["ve"], 40)))
    alone = hebbline.rows(
        *["run", "--rule", rule, "--protocol", "motif", "--trace"],
        *flags(delays | {"pre_ms": "19 38 57 100", "post_ms": post_ms}),
        *flags({"repeats": 1, "sample_ms": 60}),
    )
    (expected,) = (float(row["dw"]) for row in alone if float(row["time_ms"]) == 60)
    assert expected != 0
    dw = result(hebbline, values, "--rule", rule)["dw"]
    assert dw == pytest.approx(expected, rel=2e-3)
    assert ours["dw"][-1] == pytest.approx(dw, rel=1e-3)


@pytest.mark.parametrize(("rule", "isi_ms"), [("lee", 15), ("lee", 21), ("cd", 15)])
@pytest.mark.parametrize("window_ms", [20, 100, 1000])
def test_score_is_the_mean_around_the_extreme(hebbline, rule, isi_ms, window_ms):
    values = {"drive": 7, "isi_ms": isi_ms, "duration_ms": 200, "window_ms": window_ms}
    ours = trace(hebbline, values | {"sample_ms": 0.04}, "--rule", rule)
    time_ms, dw = ours["time_ms"], ours["dw"]
    gain, loss = (
        dw[abs(time_ms - time_ms[k]) <= window_ms / 2].sum() * 0.04 / window_ms
        for k in (dw.argmax(), dw.argmin())
    )
    score = result(hebbline, values, "--rule", rule)["score"]
    assert score == pytest.approx(gain if gain > 0 else loss, abs=0.1 / window_ms * np.ptp(dw))


def test_nmda_opens_as_its_closed_form_says(hebbline):
    values = {"tau_nmda": "inf", "tau_glu_nmda": 3, "isi_ms": 100, "first_ms": 5, "duration_ms": 30}
    ours = trace(hebbline, values)
    exposure = 0.5 * 3 * -np.expm1(-np.maximum(ours["time_ms"] - 5, 0) / 3)
    assert ours["nmda"] == pytest.approx(-np.expm1(-exposure), abs=1e-5)
    same_ampa = trace(hebbline, values | {"tau_glu_nmda": 1.2})["ampa"]
    assert ours["ampa"] == pytest.approx(same_ampa, abs=1e-4)


def test_coherent_inputs_act_as_one(hebbline):
    values = {"duration_ms": 150}
    assert result(hebbline, values | {"inputs": 3}) == pytest.approx(result(hebbline, values), 1e-5)


def test_a_trace_has_rows_for_each_input(hebbline):
    ours = trace(hebbline, {"first_ms": "28 31 36", "isi_ms": 31, "duration_ms": 100})
    assert list(ours["input"][-4:]) == ["mean", "1", "2", "3"]
    mean, *each = ours["dw"][-4:]
    assert len(set(each)) == 3
    assert mean == pytest.approx(np.mean(each))


def count_inputs(hebbline, values, trials):
    """Mean and SD of the spikes before the end, counted by a trace that never decays."""
    values = values | {"tau_pre": 1e15, "c_w": 0, "sample_ms": 1000, "accuracy": 0.01}
    ours = trace(hebbline, values, "--rule", "pair", "--trials", trials)
    return ours["y_pre"][-1], ours["y_pre_sem"][-1] * np.sqrt(trials)


def test_poisson_input_has_its_mean_and_variance(hebbline):
    values = {"input_timing": "poisson", "isi_ms": 1, "duration_ms": 25}
    assert count_inputs(hebbline, values, 400) == pytest.approx((25, 5), abs=0.8)


def test_jitter_adds_up_over_the_intervals(hebbline):
    mean, sd = count_inputs(hebbline, {"coherence": 0.9, "isi_ms": 0.5, "duration_ms": 50}, 400)
    assert mean == pytest.approx(99.5, abs=0.4)
    assert sd == pytest.approx(np.sqrt(100) * 0.1 / 0.5, abs=0.3)


@pytest.mark.parametrize("glu_mode", ["input", "paired"])
def test_glutamate_ends_with_each_receptors_window(hebbline, glu_mode):
    """Without closing, a receptor's closed share is exp(-alpha x the integral of glutamate)."""
    values = {"first_ms": 0.5, "isi_ms": 100, "duration_ms": 12, "glu_mode": glu_mode}
    values |= {"glu_window": 1.5, "tau_glu_nmda": 3, "tau_nmda": "inf", "beta_ampa_e": 0}
    age_ms = result(hebbline, values)["first_e_ms"] - 0.5 if glu_mode == "paired" else 0
    ours = trace(hebbline, values | {"duration_ms": 5.5})
    for name, alpha, tau in [("ampa", 1, 1.2), ("nmda", 0.5, 3)]:
        area = tau * max(np.exp(-age_ms / tau) - np.exp(-1.5), 0)
        assert ours[name][-1] == pytest.approx(1 - np.exp(-alpha * area), abs=1e-6)


def test_theta_moves_a_passive_cell_as_its_closed_form_does(hebbline):
    passive = dict.fromkeys(["g_na", "g_k", "g_ca", "g_kca", "g_ie", "f_i"], 0)
    values = {"drive": 1, "theta_depth": 0.5, "theta_hz": 6, "sample_ms": 5}
    ours = trace(hebbline, passive | values)
    time_ms, gain = ours["time_ms"], 0.5 / (0.1 + 2j * np.pi * 0.006)
    steady = 10 + (gain * np.exp(2j * np.pi * 0.006 * time_ms)).real
    assert ours["ve"] == pytest.approx(-69 + steady - steady[0] * np.exp(-time_ms / 10), abs=1e-4)


def test_points_can_draw_their_own_poisson_trains(hebbline):
    run = [*PING, *flags({"input_timing": "poisson", "duration_ms": 100}), "--trials", 1]
    run += ["--sweep", "isi_ms=5,5.000001"]
    assert np.ptp(hebbline.column("dw", *run)) < 1e-5
    own = hebbline.column("dw", *run, "--set", "shared_draws=0")
    assert np.ptp(own) > 1e-4
    assert hebbline.column("dw", *run[:-2], *flags({"isi_ms": 5, "shared_draws": 0})) == own[:1]


def test_a_time_can_be_swept_over_a_range(hebbline):
    run = [*PING, "--set", "duration_ms=50", "--sweep"]
    assert hebbline.text(*run, "first_ms=0:5:2.5") == hebbline.text(*run, "first_ms=0,2.5,5")
    assert "out of range" in hebbline.refusal(*run, "first_ms=-1:5:1")


def test_a_protocol_or_a_file_can_be_the_input(hebbline):
    expected = hebbline.text(*PING, "--set", "isi_ms=20")
    assert hebbline.text(*PING, *flags({"f_i": 50})) == expected
    lfs = flags({"rate_hz": 50, "onset_ms": 20, "duration_ms": 500})
    assert hebbline.text(*PING, "--protocol", "lfs", *lfs) == expected
    (hebbline.folder / "pre.txt").write_text("\n".join(map(str, range(20, 500, 20))))
    assert hebbline.text(*PING, "--pre", "pre.txt", "--time-unit", "ms") == expected


def test_a_run_lasts_as_long_as_its_protocol(hebbline):
    ours = result(hebbline, {"pulses": 4, "rate_hz": 5}, "--protocol", "lfs")
    assert 770 < ours["last_e_ms"] <= 800


@pytest.mark.parametrize("rule", ["lee", "cd"])
def test_a_row_is_the_same_alone_and_in_a_sweep(hebbline, isa, rule):
    run = [*PING, "--rule", rule, *flags({"duration_ms": 60, "sigma_ms": 1}), "--trials", 2]
    sweeps = ["drive=9,14", "tau_glu_nmda=1.2,3", "inputs=1,2", "axonal_delay_ms=0,1"]
    swept = hebbline.rows(*run, *(x for sweep in sweeps for x in ("--sweep", sweep)), env=isa)[0]
    (alone,) = hebbline.rows(*run, "--threads", 1, env=isa)
    assert swept | alone == swept


def test_a_network_too_stiff_to_integrate_is_an_error(hebbline):
    done = hebbline(*PING, "--set", "c_m=1e-12")
    assert (done.returncode, done.stdout) == (1, "")
    assert "no finite result" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--set f_n=40 --set tau_ca=40", "Set drive"),
        ("--set f_n=20", "Set drive"),
        ("--set f_n=40 --set drive=8", "same thing"),
        ("--set theta_hz=6", "theta_depth"),
        ("--set glu_window=0", "out of range"),
        ("--set f_ratio=2", "Set f_n"),
        ("--set f_i=40 --protocol tbs", "replaces"),
        ("--sweep inputs=1,2 --trace", "cannot be swept"),
        ("--rule pair --sweep w_max=2,3", "pair.w_max"),
    ],
)
def test_bad_settings_are_refused(hebbline, arguments, cause):
    assert cause in hebbline.refusal(*PING, *arguments.split())
