"""Sweeps, trials, traces and bad input in `run`."""

import pytest

PAIRING = ["run", "--rule", "cd", "--protocol", "pairing"]


@pytest.mark.unsanitized
@pytest.mark.parametrize(
    ("source", "key", "values", "alone"),
    [
        ("--rule all --protocol pairing --set rate_hz=20", "lag_ms", "-40:40:1", "13"),
        ("--rule all --protocol pairing --set pairs=20", "rate_hz", "1:70:1", "33"),
        (
            "--rule all --protocol oscillation --set duration_s=1 --trials 5",
            "mod_hz",
            "1:70:1",
            "6",
        ),
        ("--rule cd:sc23 --protocol oscillation --trials 9", "tau_q", "10:700:10", "500"),
        (
            "--rule triplet --protocol oscillation --set bounds=soft --trials 3",
            "phase_deg",
            "0:345:15",
            "90",
        ),
        (
            "--rule all --protocol pairing --set timing=poisson --set pairs=9 --trials 3",
            "rate_hz",
            "5:60:5",
            "40",
        ),
        ("--rule kumar --protocol tbs --set stochastic=1 --trials 7", "n_vesicles", "1:12:1", "3"),
        ("--rule cai --protocol tbs --trials 7", "n_sites", "0:9:1", "4"),
        ("--rule shouval --protocol pairing", "p3", "2:4:0.25", "3"),
        (
            "--rule graupner --protocol pairing --trials 70",
            "readout",
            "rho,noisy,bistable",
            "noisy",
        ),
    ],
)
def test_a_row_has_the_same_bytes_alone_in_a_sweep_and_on_any_threads(
    hebbline, isa, source, key, values, alone
):
    arguments = ["run", *source.split(), "--sweep", f"{key}={values}"]
    swept = hebbline.rows(*arguments, "--threads", 1, env=isa)
    for threads in (2, 7):
        assert hebbline.rows(*arguments, "--threads", threads, env=isa) == swept
    chosen = [row for row in swept if row.pop(key) == alone]
    assert chosen == hebbline.rows("run", *source.split(), "--set", f"{key}={alone}", env=isa)


def test_instruction_sets_agree_on_random_spikes(hebbline, isa):
    arguments = "run --rule all --protocol oscillation --set duration_s=3 --trials 4".split()
    expected = hebbline.column("dw", *arguments)
    assert hebbline.column("dw", *arguments, env=isa) == pytest.approx(expected, abs=1e-6)


def test_the_seed_changes_random_results_only(hebbline):
    noisy = "run --rule cd --protocol poisson --trials 3".split()
    assert hebbline.text(*noisy, "--seed", 5) != hebbline.text(*noisy)
    assert hebbline.text(*PAIRING, "--seed", 5, "--trials", 9) == hebbline.text(*PAIRING)


def test_a_delay_leaves_the_random_spikes_as_they_are(hebbline):
    arguments = "run --rule cd:hc --protocol oscillation --trials 3 --sweep".split()
    none, tiny = hebbline.column("dw", *arguments, "axonal_delay_ms=0,1e-7")
    assert tiny == pytest.approx(none, abs=1e-6)


def test_sweeps_cross_with_the_last_key_fastest(hebbline):
    rows = hebbline.rows(*PAIRING, "--sweep", "pairs=1,2", "--sweep", "lag_ms=-1:1:2")
    assert list(rows[0]) == ["rule", "pairs", "lag_ms", "dw", "dw_sem", "trials", "preset"]
    assert [(row["pairs"], row["lag_ms"]) for row in rows] == [
        ("1", "-1"), ("1", "1"), ("2", "-1"), ("2", "1")
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("sweep", "values"),
    [
        ("0.1:0.5:0.1", "0.1 0.2 0.3 0.4 0.5"),
        ("5:0:-2", "5 3 1"),
        ("3:3:1", "3"),
        ("log:1:1000:4", "1 10 100 1000"),
        (" 2, 1e1 ,-3", "2 10 -3"),
    ],
)
def test_sweep_values_are_those_that_one_would_type(hebbline, sweep, values):
    rows = hebbline.rows(*PAIRING, "--sweep", f"lag_ms={sweep}")
    assert [row["lag_ms"] for row in rows] == values.split()


def test_a_prefix_picks_among_rules_and_presets_do_not_clash(hebbline):
    both = [*PAIRING, "--rule", "graupner", "--set", "rate_hz=30"]
    before = hebbline.column("dw", *both)
    after = hebbline.column("dw", *both, "--set", "cd.c_pre=0.1", "--set", "accuracy=1e-4")
    assert (after[0] != before[0], after[1] == before[1]) == (True, True)
    assert hebbline.column("dw", *PAIRING, "--rule", "cd:hc", "--set", "c_w=0") == [0, 0]


@pytest.mark.parametrize("protocol", ["tbs", "poisson --set duration_s=2 --trials 3"])
def test_a_trace_ends_at_the_result(hebbline, protocol):
    arguments = ["run", "--rule", "all", "--protocol", *protocol.split()]
    trace = hebbline.rows(*arguments, "--trace", "--set", "sample_ms=25")
    last = {row["rule"]: float(row["dw"]) for row in trace}
    assert list(last.values()) == pytest.approx(hebbline.column("dw", *arguments), abs=1e-5)


def test_the_calcium_of_one_default_pair_peaks_as_calibrated(hebbline):
    arguments = "run --rule kumar --protocol pairing --set pairs=1 --set lag_ms=1 --trace".split()
    assert max(hebbline.column("calcium_mm", *arguments)) == pytest.approx(1.23 * 0.15, abs=1e-5)


def test_show_gives_equations_citation_presets_and_units(hebbline):
    page = hebbline.text("show", "cd")
    for part in ("y_pre += u_pre", "Albers", "sc23", "tau_rec_pre", " ms "):
        assert part in page
    assert "reconstruction" in hebbline.text("show", "cai")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--rule triplte", ["triplte", "'triplet'"]),
        ("--rule cd:sc32", ["sc32", "sc23"]),
        ("--rule vogels:vc5", ["no presets"]),
        ("--set tau_qq=1", ["tau_qq", "'tau_q'"]),
        ("--set triplet.tau_x=1", ["triplet.tau_x"]),
        ("--rule graupner --set c_pre=0.5", ["cd.c_pre", "graupner.c_pre"]),
        ("--set c_pre=1.5", ["c_pre", "0 to 1"]),
        ("--set tau_q=0", ["tau_q", "above 0"]),
        ("--set tau_q=inf", ["tau_q", "out of range"]),
        ("--set tau_q=nan", ["tau_q", "not a number"]),
        ("--set pairs=2.5", ["pairs", "whole number"]),
        ("--set pairs=1e15", ["pairs", "out of range"]),
        ("--set rate_hz=1e-300", ["limit"]),
        ("--set timing=random", ["periodic, poisson"]),
        ("--set bounds=hard --set w_max=0.5", ["w_min < 1 < w_max"]),
        ("--sweep lag_ms=1,x", ["'x'", "not a number"]),
        ("--sweep lag_ms=1:x:2", ["'x'", "not a number"]),
        ("--sweep lag_ms=", ["empty"]),
        ("--sweep lag_ms=5:1:1", ["empty"]),
        ("--sweep lag_ms=1:5:0", ["step of 0"]),
        ("--sweep lag_ms=log:0:5:3", ["logarithm"]),
        ("--sweep pairs=1:3:0.5", ["pairs", "whole number"]),
        ("--sweep c_pre=0:2:0.5", ["c_pre", "out of range"]),
        ("--sweep lag_ms=1,2 --sweep protocol.lag_ms=3", ["twice"]),
        ("--sweep lag_ms=1:1e12:1", ["limit"]),
        ("--sweep lag_ms=1:1e6:1 --sweep tau_q=1:1e6:1", ["limit"]),
        ("--rule shouval --sweep tau_epsp_fast=5:60:5", ["tau_epsp_slow"]),
        ("--trials 0", ["--trials"]),
        ("--pre a.txt --post b.txt", ["--protocol", "--pre"]),
        ("--trace --set sample_ms=1e-9", ["sample_ms"]),
    ],
)
def test_bad_input_names_the_cause_and_leaves_the_output_alone(hebbline, arguments, words):
    output = hebbline.folder / "old.csv"
    output.write_text("kept")
    message = hebbline.refusal(*PAIRING, *arguments.split(), "-o", output)
    assert [word for word in words if word not in message] == []
    assert output.read_text() == "kept"


def test_a_weight_that_overflows_is_an_error_and_not_a_result(hebbline):
    done = hebbline(*"run --rule bcm --protocol pairing --set a_plus=1e15".split())
    assert (done.returncode, done.stdout) == (1, "")
    assert "no finite result" in done.stderr


def test_a_log_sweep_of_a_count_is_rounded_without_repeats(hebbline):
    run = ["run", "--rule", "pair", "--protocol", "pairing", "--sweep", "pairs=log:1:10:8"]
    assert hebbline.column("pairs", *run) == [1, 2, 3, 4, 5, 7, 10]
