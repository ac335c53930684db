"""The CA1 cell against reference values, cable theory and its own finer steps."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from test_references import reference

REFERENCE = reference("ca1", "reference", "figures")
FIG_4A = {"pairs": 50, "lag_ms": 1, "window": "stimulus"}
AS_DRAWN = {"window": "settled", "g_ampa": 0, "g_nmda": 0, "ca_amplitude": 3.7, "tau_ca": 17}
PASSIVE = {"g_na": 0, "g_kdr": 0, "g_ka": 0, "pairs": 0}


def ca1(*flags, preset="weak", **settings):
    """The arguments of a run."""
    pairs = [part for key, value in settings.items() for part in ("--set", f"{key}={value}")]
    return ["run", "--cell", f"ca1:{preset}", *flags, *pairs]


def settings_and_column(row):
    quantity, spikes, hz = row["quantity"], row["spikes"], row["freq_hz"]
    if quantity.startswith("dw_"):
        return {**FIG_4A, "pairs": spikes, "rate_hz": hz, "coupling": quantity[3:]}, "dw"
    if quantity == "input_resistance_mohm":
        return {"pairs": 0, "step_amp": -0.01}, quantity
    if hz:
        return {"pairs": 0, "train_hz": hz, "train_spikes": spikes}, "last_bap_mv"
    return {"pairs": 0}, {"peak_mv": "bap_mv", "half_width_ms": "bap_width_ms"}[quantity]


@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: f"{row['id']}-{row['quantity']}")
def test_reference(hebbline, request, row):
    flags = []
    if row["morphology"] != "standin":
        flags = ["--morphology", request.getfixturevalue("shared") / "models/ca1/golding2001.swc"]
    settings, column = settings_and_column(row)
    if row["preset"] == "figures":
        flags += ["--rule", "kumar:figures"]
        settings |= AS_DRAWN
    run = ca1(*flags, preset=row["preset"], distance_um=row["distance_um"], **settings)
    (value,) = hebbline.column(column, *run)
    if row["quantity"] == "peak_mv":
        value -= 65
    assert value == pytest.approx(float(row["value"]), abs=float(row["tolerance"]))


def column(hebbline, name, *flags, env=None, **settings):
    return hebbline.column(name, *ca1(*flags, **settings), env=env)


@pytest.mark.parametrize("max_len", [10, 1])
def test_passive_resistance_and_decay_follow_cable_theory(hebbline, max_len):
    """A soma with a long cylinder, less the same with a short one, leaves the axon out of it."""

    def conductance_ns(length):
        points = f"1 1 0 0 0 10 -1\n2 4 0 10 0 1 1\n3 4 0 {10 + length} 0 1 2\n"
        (hebbline.folder / "stick.swc").write_text(points)
        settings = {**PASSIVE, "step_amp": -0.001, "step_dur": 1000, "spine_factor": 1}
        # Far below threshold, the sodium channels of the axon's nodes stay shut.
        settings |= {"cell.v_rest": -100, "stim_amp": 0, "max_len": max_len, "distance_um": 0}
        return (
            1e3
            / column(hebbline, "input_resistance_mohm", "--morphology", "stick.swc", **settings)[0]
        )

    length_constant_um = 1e4 * math.sqrt(40000 * 1e-4 / (2 * 200))
    infinite_ns = 1e9 * 2 * math.pi * 1e-4 * length_constant_um * 1e-4 / 40000
    expected = infinite_ns * (
        math.tanh(900 / length_constant_um) - math.tanh(100 / length_constant_um)
    )
    error = 3e-5 if max_len == 10 else 1e-6
    assert conductance_ns(900) - conductance_ns(100) == pytest.approx(expected, rel=error)


def test_times_of_the_full_cells_soma(hebbline, shared):
    cell = ("--morphology", shared / "models/ca1/golding2001.swc")
    (tau_ms,) = column(hebbline, "soma_tau_ms", *cell, pairs=0, step_amp=-0.01)
    assert tau_ms == pytest.approx(2.3, abs=0.05)
    settings = {**FIG_4A, "pairs": 1, "rate_hz": 200, "sample_ms": 0.025}
    rows = hebbline.rows(*ca1(*cell, "--trace", **settings))
    peak = max(rows, key=lambda row: float(row["soma_mv"]))
    assert float(peak["time_ms"]) == pytest.approx(1 - 0.5 + 0.47, abs=0.025)


def test_halving_the_step_converges_faster_than_at_first_order(hebbline):
    settings = {**FIG_4A, "pairs": 20, "rate_hz": 50, "distance_um": 25}
    usual, *dw = column(hebbline, "dw", "--sweep", "dt=0.025,0.0125,0.00625,0.003125", **settings)
    assert 3 < (dw[0] - dw[1]) / (dw[1] - dw[2]) < 5
    assert usual == pytest.approx(dw[-1], abs=1e-3)


@pytest.mark.parametrize("preset", ["weak", "strong"])
def test_growing_steps_cost_far_less_than_the_step_itself(hebbline, preset):
    settings = {**FIG_4A, "pairs": 15, "rate_hz": 50, "preset": preset}
    sites = ("--sweep", "distance_um=25,200,450")
    fixed = column(hebbline, "dw", *sites, max_dt=0.025, **settings)
    assert min(map(abs, fixed)) > 0.01
    assert column(hebbline, "dw", *sites, **settings) == pytest.approx(fixed, abs=2e-4)


def test_the_rule_reads_the_voltage_of_its_site(hebbline):
    settings = {"pairs": 1, "lag_ms": 2, "distance_um": 50, "window": "stimulus", "rate_hz": 25}
    rows = hebbline.rows(*ca1("--trace", sample_ms=0.025, max_dt=0.025, **settings))
    ms, site, soma, calcium = (
        np.array([float(row[name]) for row in rows])
        for name in ("time_ms", "site_mv", "soma_mv", "calcium_mm")
    )
    assert soma.argmax() < site.argmax()
    assert site.max() + 65 == pytest.approx(column(hebbline, "bap_mv", **settings)[0], abs=1e-6)

    def slopes(t, state):
        v = np.interp(t, ms, site) + state[0]
        nmda = math.exp(-t / 40) / (1 + 0.25 * math.exp(-0.068 * v))
        epsp = -(0.1295 * math.exp(-t / 2) + 1.295 * nmda) * v
        return [(epsp - state[0]) / 20, (0.0070288 * 1.23 * nmda * (130 - v) - state[1]) / 25]

    expected = solve_ivp(
        slopes, (0, ms[-1]), [0, 0], t_eval=ms, max_step=0.025, rtol=1e-7, atol=1e-9
    )
    assert calcium == pytest.approx(expected.y[1], abs=1e-5)


@pytest.mark.unsanitized
@pytest.mark.parametrize("rule", ["kumar", "shouval", "cai"])
@pytest.mark.parametrize("window", ["settled", "stimulus"])
def test_skipping_periods_agrees_with_a_trace_of_every_one(hebbline, rule, window):
    settings = {"pairs": 120, "rate_hz": 40, "lag_ms": -3, "window": window}
    (dw,) = column(hebbline, "dw", "--rule", rule, **settings)
    traced = column(hebbline, "dw", "--rule", rule, "--trace", sample_ms=500, **settings)
    assert abs(dw) > 0.01
    assert dw == pytest.approx(traced[-1], abs=1e-5)


@pytest.mark.parametrize("rule", ["kumar", "shouval"])
def test_without_post_spikes_the_cell_changes_nothing(hebbline, rule):
    run = ["--rule", rule, "--protocol", "pairing", "--set", "burst=0", "--set", "rate_hz=50"]
    alone = hebbline.column("dw", "run", *run)
    assert abs(alone[0]) > 0.01
    assert column(hebbline, "dw", *run) == pytest.approx(alone, abs=2e-5)


@pytest.mark.parametrize(("rule", "height"), [("kumar", "bpap_amplitude"), ("cai", "a_bap")])
def test_amplitude_coupling_scales_the_rules_own_spike(hebbline, rule, height):
    run = ["--rule", rule, "--protocol", "pairing", "--set", "rate_hz=25"]
    (row,) = hebbline.rows(*ca1(*run, coupling="amplitude", distance_um=120))
    (alone,) = hebbline.rows("run", *run, "--set", f"{height}={row['bap_mv']}")
    assert row["dw"] == alone["dw"]
    traced = column(hebbline, "dw", *run, "--trace", coupling="amplitude", distance_um=120)
    assert traced[-1] == pytest.approx(float(row["dw"]), abs=2e-5)


def test_recorded_trains_and_delays_give_what_the_protocol_does(hebbline):
    for name, lag in (("pre", 7000), ("post", 7004)):
        (hebbline.folder / f"{name}.txt").write_text(
            "".join(f"{lag + 20 * k}\n" for k in range(20))
        )
    expected = column(hebbline, "dw", pairs=20, rate_hz=50, lag_ms=4)
    assert abs(expected[0]) > 0.01
    files = ("--pre", "pre.txt", "--post", "post.txt", "--time-unit", "ms")
    assert column(hebbline, "dw", *files) == pytest.approx(expected, abs=1e-6)
    delays = {"axonal_delay_ms": 2, "dendritic_delay_ms": 5}
    delayed = column(hebbline, "dw", pairs=20, rate_hz=50, lag_ms=1, **delays)
    assert delayed == pytest.approx(expected, abs=1e-6)


def test_a_year_of_pairings_is_the_sum_of_them(hebbline):
    few, many = column(hebbline, "dw", "--sweep", "pairs=1,3000000", rate_hz=0.1, ca_amplitude=4)
    assert abs(few) > 1e-4
    assert many == pytest.approx(3e6 * few, rel=1e-3)


@pytest.mark.unsanitized
def test_a_row_has_the_same_bytes_alone_and_in_any_sweep(hebbline, isa):
    settings = {"pairs": 80, "rate_hz": 40, "lag_ms": 1}
    point = {"distance_um": "200", "tau_nmda": "40", "g_ka": "0.1", "coupling": "waveform"}
    (alone,) = hebbline.rows(*ca1(**settings, **point), env=isa)
    sweeps = ["distance_um=0:400:100", "tau_nmda=20,40,150", "g_ka=0.1,0.11"]
    flags = [
        part for sweep in [*sweeps, "coupling=amplitude,waveform"] for part in ("--sweep", sweep)
    ]
    rows = hebbline.rows(*ca1(*flags, "--threads", 3, **settings), env=isa)
    (swept,) = [row for row in rows if point.items() <= row.items()]
    assert alone.items() <= swept.items()
    assert float(alone["dw"]) == pytest.approx(
        column(hebbline, "dw", **settings, **point)[0], abs=1e-7
    )


def test_random_trials_differ_and_repeat(hebbline):
    run = ca1("--trials", 4, pairs=10, rate_hz=60, timing="poisson")
    (row,) = hebbline.rows(*run, "--threads", 1)
    assert float(row["dw_sem"]) > 0
    swept = hebbline.rows(*run, "--threads", 2, "--sweep", "distance_um=50,100")
    assert row.items() <= swept[1].items()


def test_rules_that_read_no_voltage_say_so_and_give_their_usual_result(hebbline):
    done = hebbline(*ca1("--rule", "all", pairs=3))
    assert done.returncode == 0
    assert "triplet does not read voltage, so location cannot affect it" in done.stderr
    assert "kumar does not" not in done.stderr
    usual = hebbline.column("dw", "run", "--rule", "triplet", "--protocol", "pairing")
    assert column(hebbline, "dw", "--rule", "triplet") == usual


def test_a_diverging_cell_stops_with_a_message(hebbline):
    done = hebbline(*ca1(stim_amp=1e6))
    assert done.returncode == 1
    assert "diverges" in done.stderr
    assert "nan" not in done.stdout.lower()


def test_a_pulse_below_threshold_is_reported(hebbline):
    assert "evokes no spike" in hebbline(*ca1(stim_amp=0.01, pairs=1)).stderr


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"distance_um": 701}, "beyond the trunk of the built-in tree, which ends at 700 um"),
        ({"v_rest": -70}, "kumar.v_rest or cell.v_rest"),
        ({"max_len": 0.001}, "compartments"),
        ({"ka_slope": -0.01}, "negative"),
        ({"max_dt": 0.01}, "below dt"),
        ({"step_amp": 0}, "measures nothing"),
    ],
)
def test_refusals(hebbline, settings, words):
    assert words in hebbline.refusal(*ca1(**settings))


@pytest.mark.parametrize("coupling", ["waveform", "amplitude"])
def test_the_tree_is_drawn_at_the_largest_change(hebbline, coupling):
    sweeps = ("--sweep", "rate_hz=5,50", "--sweep", "distance_um=25,450")
    hebbline.text(*ca1(*sweeps, "--plot", "tree.svg", **{**FIG_4A, "pairs": 10}, coupling=coupling))
    drawing = (hebbline.folder / "tree.svg").read_text()
    for words in ("x (µm)", "rate = 50 Hz", "distance = 450 µm"):
        assert words in drawing


def test_a_stored_result_carries_its_morphology(hebbline):
    cell = hebbline.folder / "cell.swc"
    cell.write_text("1 1 0 0 0 9 -1\n2 4 0 9 0 2 1\n3 4 0 400 0 1 2\n")
    run = ca1("--morphology", cell.name, pairs=2)
    expected = hebbline.text(*run)
    hebbline.text(*run, "-o", "result.json")
    cell.unlink()
    assert hebbline.text("run", "result.json") == expected


DELAYED = """
equations = "dx/dt = -x/20\\ndy/dt = -y/30"
on_pre = "x += 1; w -= 0.005*y"
on_post = "w += 0.01*x*(v_post < 500); y += 1"
dw = "w"
post_delay_ms = "delay"
tail_ms = 50
start = { x = 0, y = 0, w = 0, v_post = -65 }
parameters = { delay = 10 }
"""


def test_a_rule_hears_of_the_cells_spikes_after_its_own_delay(hebbline):
    """The voltage plays no part here, so the cell must change nothing, ties and all."""
    (hebbline.folder / "delayed.toml").write_text(DELAYED)
    run = ["--rule", "delayed.toml", "--protocol", "pairing", "--set", "rate_hz=40"]
    assert column(hebbline, "dw", *run, pairs=1) == pytest.approx([0.01 / math.e], abs=1e-7)
    for sweep in ["delay=0,10,60", "lag_ms=-10,0,7", "pairs=1,30", "dendritic_delay_ms=0,2"]:
        run += ["--sweep", sweep]
    assert column(hebbline, "dw", *run) == pytest.approx(
        hebbline.column("dw", "run", *run), abs=2e-5
    )


def test_the_cells_spike_replaces_the_rules_own_with_its_delay(hebbline):
    delayed = column(hebbline, "dw", "--rule", "shouval:shouval2002", pairs=3)
    assert delayed == column(hebbline, "dw", "--rule", "shouval", pairs=3)
