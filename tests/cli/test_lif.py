"""The integrate-and-fire cell, against the statistics of independent simulations."""

import pytest
from test_references import reference
from test_rules import sets

ROWS = reference("lif")
SHORT = ["run", "--cell", "lif:brian2", *sets(duration_s=1), "--trials", 2]


def check_case(hebbline, case):
    rows = [row for row in ROWS if row["id"] == case]
    settings = [part for setting in rows[0]["overrides"].split() for part in ("--set", setting)]
    (ours,) = hebbline.rows("run", "--cell", f"lif:{rows[0]['preset']}", *settings)
    for row in rows:
        assert float(ours[row["quantity"]]) == pytest.approx(
            float(row["value"]), abs=float(row["tol"])
        )


@pytest.mark.unsanitized
@pytest.mark.parametrize(
    "case", sorted({row["id"] for row in ROWS if "=1000 " not in row["overrides"]})
)
def test_reference_statistics(hebbline, case):
    check_case(hebbline, case)


def test_a_cell_that_rests_above_threshold_fires_like_a_clock(hebbline):
    (row,) = hebbline.rows(*SHORT, *sets(exc_hz=0, v_rest=-50, duration_s=50))
    assert float(row["post_hz"]) == pytest.approx(1000 / (10 * 0.9162907318741551), abs=0.11)
    assert float(row["cv"]) < 1e-6


def test_every_rule_runs_and_a_trace_ends_on_the_result(hebbline):
    run = [*SHORT, "--rule", "all", *sets(n_exc=40, g_max=0.3, duration_s=0.5, accuracy=1e-3)]
    results = {row["rule"]: float(row["w_mean"]) for row in hebbline.rows(*run)}
    ends = {row["rule"]: float(row["w_mean"]) for row in hebbline.rows(*run, "--trace")}
    assert len(set(results.values())) == len(results)
    assert ends == pytest.approx(results, abs=2e-3)


def test_a_delay_that_makes_inputs_late_turns_growth_into_loss(hebbline):
    prompt, late = hebbline.column(
        "dw", *SHORT, *sets(duration_s=5, a_minus=0.005), "--sweep", "axonal_delay_ms=0,10"
    )
    assert prompt > 0 > late


def test_it_refuses_imposed_spikes(hebbline):
    assert "exc_hz" in hebbline.refusal(*SHORT, "--protocol", "pairing")
