"""The granule cell: reference values, a plain transcription of its scheme, and its schedules."""

import itertools
import json
import math

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from test_references import reference, spelled_out

PATHWAYS = ["mpp", "lpp", "comas"]
QUIET = {"rate_shared": 0, "rate_private": 0}
ROWS = reference("benuskova2012", "reference", "readings")


def flags(values):
    return [part for key, value in values.items() for part in ("--set", f"{key}={value}")]


def with_schedule(hebbline, *steps):
    """The arguments that run the cell on a schedule."""
    lines = ['cell = "granule"']
    for step in steps:
        lines += ["[[schedule]]", *(f"{key} = {json.dumps(value)}" for key, value in step.items())]
    (hebbline.folder / "schedule.toml").write_text("\n".join(lines))
    return ["run", "schedule.toml"]


def pulses(trains):
    return [{"kind": "pulses", "pathways": k, "times_ms": t} for k, t in trains.items() if t]


def quantities(rows):
    """The rows of one time, in the terms of the reference file."""
    return rows[0] | {row["pathway"]: 100 * float(row["dw"]) for row in rows}


def grouped(kind, *keys):
    rows = (row for row in ROWS if row["kind"] == kind)
    return [list(g) for _, g in itertools.groupby(rows, lambda row: [row[key] for key in keys])]


@pytest.mark.parametrize("rows", grouped("cell", "case"), ids=lambda rows: rows[0]["case"])
def test_reference_cell(hebbline, isa, rows):
    case = rows[0]
    run = with_schedule(hebbline, *pulses({k: spelled_out(case[f"{k}_ms"]) for k in PATHWAYS}))
    overrides = dict(setting.split("=") for setting in case["params"].split())
    run += flags(QUIET | overrides | {"duration_ms": case["t_ms"]})
    ours = quantities(hebbline.rows(*run, "--trace", env=isa)[-4:])
    ours |= quantities(hebbline.rows(*run, env=isa))
    for row in rows:
        expected = pytest.approx(float(row["value"]), abs=float(row["tolerance"]))
        assert float(ours[row["quantity"]]) == expected, row["quantity"]


def ensembles():
    by_protocol = {}
    for row in ROWS:
        if row["kind"] == "ensemble":
            by_protocol.setdefault(f"{row['case']} {row['params']}".strip(), []).append(row)
    return by_protocol


@pytest.mark.unsanitized
@pytest.mark.parametrize("case", ensembles())
def test_reference_ensemble(hebbline, case):
    rows = ensembles()[case]
    protocol, *settings = case.split()
    last_ms = max(int(row["t_ms"]) for row in rows)
    trace = hebbline.rows(
        *["run", "--cell", "granule", "--protocol", protocol, "--trace", "--trials", 100],
        *flags({"duration_ms": last_ms} | dict(setting.split("=") for setting in settings)),
    )
    for row in rows:
        ours = quantities([r for r in trace if float(r["time_ms"]) == float(row["t_ms"])])
        expected = pytest.approx(float(row["value"]), abs=float(row["tolerance"]))
        assert float(ours[row["quantity"]]) == expected, row


def plain_cell(trains, duration_ms, a=0.02, b=0.2, c=-69, d=2, w0=0.033, v_thresh=24, forced=()):
    """The paper's scheme and rule, step by step. Returns the spike times, each dw, v and u."""
    v, u, theta, posts = c, b * c, 1, []
    weights, queues = [w0] * 3, [[], [], []]
    for t in range(duration_ms):
        current = 0
        for k, train in enumerate(trains):
            if t in train:
                current += 150 * weights[k]
                ltd = 0.01 * theta * math.exp((posts[-1] - t) / 100) if posts else 0
                queues[k].append((t, theta, ltd))
        if v >= v_thresh or t in forced:
            v, u, theta = c, u + d, theta + 1000 / 60000
            posts.append(t)
            for k, queue in enumerate(queues):
                for pre, x, ltd in queue:
                    weights[k] *= 1 + 0.001 / x * math.exp((pre - t) / 20) - ltd
                queue.clear()
        else:
            for _ in range(2):
                v += 0.5 * (0.04 * v * v + 5 * v + 140 - u + current)
            v = 55 if v >= v_thresh else v
            u += a * (b * v - u)
        theta *= math.exp(-1 / 60000)
    return posts, [w / w0 - 1 for w in weights], v, u


@settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    trains=st.lists(st.sets(st.integers(0, 2999), min_size=1, max_size=25), min_size=3, max_size=3),
    forced=st.sets(st.integers(0, 2999), max_size=5),
    cell=st.fixed_dictionaries(
        {
            "w0": st.floats(0.05, 0.2),
            "a": st.sampled_from([0, 0.005, 0.02, 0.1, 0.5]),
            "b": st.sampled_from([-0.1, 0, 0.2, 0.25]),
            "c": st.sampled_from([-75, -69, -65]),
            "v_thresh": st.sampled_from([-60, 24]),
        }
    ),
)
def test_cell_follows_the_plain_scheme(hebbline, trains, forced, cell):
    posts, dw, v, u = plain_cell(trains, 3000, forced=forced, **cell)
    steps = pulses(dict(zip(PATHWAYS, map(sorted, trains), strict=True)))
    steps += [{"kind": "spikes", "times_ms": list(forced)}] if forced else []
    run = with_schedule(hebbline, *steps)
    rows = hebbline.rows(*run, *flags(QUIET | cell | {"duration_ms": 3000}), "--trace")[-4:]
    assert float(rows[0]["n_post"]) == len(posts)
    assert [float(row["dw"]) for row in rows] == pytest.approx([*dw, sum(dw[:2]) / 2], abs=1e-10)
    assert [float(rows[0]["v"]), float(rows[0]["u"])] == pytest.approx([v, u], abs=1e-7)


@pytest.mark.parametrize("rule", ["triplet", "cd", "pair", "graupner", "shouval"])
@pytest.mark.parametrize("delays", [{}, {"axonal_delay_ms": 3, "dendritic_delay_ms": 1}])
def test_any_rule_sees_the_cells_spikes(hebbline, rule, delays):
    """The weight is what the rule alone makes of the same spikes."""
    pre_ms = "100 102 130 160 163"
    run = with_schedule(hebbline, *pulses({"mpp": pre_ms}))
    run += ["--rule", rule, *flags(QUIET | delays | {"w0": 0.2, "duration_ms": 1000})]
    trace = hebbline.rows(*run, "--set", "sample_ms=1", "--trace")[::4]
    post_ms = [a["time_ms"] for a, b in itertools.pairwise(trace) if a["n_post"] != b["n_post"]]
    assert len(post_ms) >= 3
    alone = hebbline.rows(
        *["run", "--rule", rule, "--protocol", "motif", "--trace"],
        *flags(delays | {"pre_ms": pre_ms, "post_ms": " ".join(post_ms), "repeats": 1}),
        *flags({"sample_ms": 100}),
    )
    expected = [float(row["dw"]) for row in alone if float(row["time_ms"]) <= 1000][-1]
    assert expected != 0
    assert hebbline.column("dw", *run)[0] == pytest.approx(expected, abs=2e-5)


COUNTER = {"tau_pre": 1e15, "c_w": 0}


def spike_counts(hebbline, run, values):
    """How many spikes each pathway has carried, by time: a trace that never decays counts them."""
    rows = hebbline.rows(*run, "--rule", "pair", "--trace", *flags(values | COUNTER))
    return {(float(row["time_ms"]), row["pathway"]): float(row["y_pre"]) for row in rows}


def test_background_has_its_rates_in_and_out_of_a_tetanus(hebbline):
    run = with_schedule(
        hebbline,
        {"kind": "hfs", "pathways": "mpp", "start_ms": 60000, "bursts": 1},
        {"kind": "block", "pathways": "lpp", "start_ms": 120000},
    )
    counts = spike_counts(hebbline, [*run, "--trials", 64], {"duration_ms": 180000})
    plain, private = 60000 * (1 - 0.993 * 0.999), 0.008
    expected = {
        "mpp": [plain, private * (60000 - 125) + 50, plain],
        "lpp": [plain, private * 60000, 0],
        "comas": [plain, private * 60000, plain],
    }
    for pathway, minutes in expected.items():
        ours = [counts[60000 * (k + 1), pathway] - counts[60000 * k, pathway] for k in range(3)]
        assert ours == pytest.approx(minutes, abs=4 * math.sqrt(480 / 64))


@pytest.mark.parametrize(
    ("protocol", "mpp", "lpp"),
    [
        ("spontaneous", 0, 0),
        ("hfs_mpp", 360 + 500, 360),
        ("hfs_mpp_block", 360 + 500, 90),
        ("lfs_900_3", 375 + 900, 375 + 900),
        ("depot_3000_5_10", 330 + 500 + 3000, 330 + 500 + 3000),
    ],
)
def test_named_protocols_give_their_pulses(hebbline, protocol, mpp, lpp):
    counts = spike_counts(hebbline, ["run", "--cell", "granule", "--protocol", protocol], QUIET)
    assert [counts[7800000, k] for k in PATHWAYS] == pytest.approx([mpp, lpp, 0], abs=1e-3)


def test_a_protocol_or_a_file_drives_a_pathway(hebbline):
    values = flags(QUIET | {"w0": 0.2, "duration_ms": 2000})
    expected = hebbline.text(*with_schedule(hebbline, *pulses({"lpp": [1, 501, 1001]})), *values)
    run = ["run", "--cell", "granule", *values, "--set", "stimulated=lpp"]
    lfs = flags({"pulses": 3, "rate_hz": 2, "onset_ms": 1})
    assert hebbline.text(*run, "--protocol", "lfs", *lfs) == expected
    (hebbline.folder / "pre.txt").write_text("0.001\n0.501\n1.001\n")
    assert hebbline.text(*run, "--pre", "pre.txt", "--time-unit", "s") == expected


@pytest.mark.parametrize("rule", ["bcm", "cd"])
def test_a_row_is_the_same_alone_and_in_a_sweep(hebbline, isa, rule):
    run = ["run", "--cell", "granule", "--rule", rule, "--set", "duration_ms=30000", "--trials", 5]
    sweeps = ["--sweep", "a=0.02,0.03,0.1", "--sweep", "dendritic_delay_ms=2,0"]
    swept = hebbline.rows(*run, *sweeps, "--threads", 2, env=isa)[4:8]
    alone = hebbline.rows(*run, "--threads", 1, env=isa)
    assert [row | same for row, same in zip(swept, alone, strict=True)] == swept


def test_forced_spikes_repeat_their_pattern(hebbline):
    step = {"kind": "spikes", "start_ms": 100, "times_ms": [3, 13], "repeats": 4, "rate_hz": 5}
    row = hebbline.rows(*with_schedule(hebbline, step), *flags(QUIET | {"duration_ms": 2000}))[0]
    assert [row[key] for key in ("n_post", "first_post_ms", "last_post_ms")] == ["8", "103", "713"]


def test_a_step_is_swept_by_its_kind_or_its_number(hebbline):
    def dw(rate_hz, *more):
        lfs = {"kind": "lfs", "pathways": "pp", "pulses": 20, "rate_hz": rate_hz}
        run = with_schedule(hebbline, {"kind": "spikes", "repeats": 20}, lfs)
        return hebbline.column("dw", *run, "--set", "duration_ms=30000", "--trials", 3, *more)

    expected = dw(1) + dw(3)
    assert expected[:4] != expected[4:]
    assert (
        dw(9, "--sweep", "lfs.rate_hz=1,3") == dw(9, "--sweep", "step2.rate_hz=1:3:2") == expected
    )


def test_a_named_protocols_step_can_be_set(hebbline):
    run = ["run", "--cell", "granule", "--trials", 1, "--set", "duration_ms=1900000", "--protocol"]
    changed = hebbline.text(*run, "lfs_100_1", *flags({"lfs.pulses": 900, "lfs.rate_hz": 3}))
    assert changed == hebbline.text(*run, "lfs_900_3")
    assert "lfs.rate_hz" in hebbline.refusal(*run, "lfs_100_1", "--set", "rate_hz=3")
    assert "hfs step" in hebbline.refusal(*run, "hfs_pp", "--sweep", "hfs.pulses=10,1000")


def test_divergence_is_an_error(hebbline):
    done = hebbline("run", "--cell", "granule", *flags({"a_plus": 1e15, "duration_ms": 600000}))
    assert (done.returncode, done.stdout) == (1, "")
    assert "no finite result" in done.stderr


@pytest.mark.parametrize(
    ("step", "cause"),
    [
        ({"pathways": "mpp"}, "kind is missing"),
        ({"kind": "lfs"}, "pathways is missing"),
        ({"kind": "lfs", "pathways": "mp"}, "Choose from: mpp"),
        ({"kind": "lfs", "pathways": "pp", "rate": 1}, "rate_hz"),
        ({"kind": "spikes", "pathways": "pp"}, "no parameter 'pathways'"),
        ({"kind": "spikes", "times_ms": [0, 1000], "repeats": 2}, "overlap"),
        ({"kind": "pulses", "pathways": "pp"}, "times_ms is missing"),
        ({"kind": "hfs", "pathways": "pp", "pulses": 1000}, "train_interval_ms"),
        ({"kind": "block", "pathways": "pp", "start_ms": 5, "end_ms": 5}, "not after"),
    ],
)
def test_bad_steps_are_named(hebbline, step, cause):
    message = hebbline.refusal(*with_schedule(hebbline, {"kind": "test", "pathways": "pp"}, step))
    assert "step 2" in message
    assert cause in message


@pytest.mark.parametrize(
    ("setting", "cause"),
    [("c=30", "v_thresh"), ("rate_shared=1000", "1000 Hz"), ("stimulated=lpp", "--pre")],
)
def test_bad_settings_are_refused(hebbline, setting, cause):
    assert cause in hebbline.refusal("run", "--cell", "granule", "--set", setting)
