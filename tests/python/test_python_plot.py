"""hebbline.plot draws the numbers of the result."""

import io

import hebbline
import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

pytestmark = pytest.mark.filterwarnings("ignore::hebbline.HebblineWarning")
matplotlib.use("Agg")
LAGS = {"lag_ms": [-20, -10, 10, 20]}


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def curves(ax):
    return {line.get_label(): line for line in ax.lines if line.get_label()[:1] not in "_"}


def test_a_sweep_is_a_curve_for_each_rule():
    rules, random = ["pair", "cai"], {"cai.n_sites": 5}
    result = hebbline.run(rule=rules, protocol="pairing", set=random, sweep=LAGS, trials=3)
    ax = hebbline.plot(result)
    assert list(curves(ax)) == ["pair:hc", "cai (reconstruction)"]
    assert list(curves(ax)["pair:hc"].get_ydata()) == list(result["dw"][:4])
    assert (ax.get_xlabel(), curves(ax)["pair:hc"].get_color()) == ("Lag (ms)", "#0072b2")
    assert len(ax.collections) == 1, "only the random rule has an error band"


def test_a_filtered_result_draws_what_is_left_on_the_given_axes():
    result = hebbline.run(rule="pair", protocol="pairing", sweep=LAGS)
    _, (left, right) = plt.subplots(1, 2)
    assert hebbline.plot(result[result["lag_ms"] > -15], right) is right
    assert list(right.lines[0].get_xdata()) == [-10, 10, 20]
    with pytest.raises(ValueError, match="1 panels, and ax has 2"):
        hebbline.plot(result, [left, right])


def test_two_sweeps_are_a_map_centred_on_zero():
    result = hebbline.run(
        rule="triplet", protocol="pairing", sweep={"rate_hz": [1, 2, 3, 4, 5]} | LAGS
    )
    (mesh,) = hebbline.plot(result).collections
    assert sorted(mesh.get_array().ravel()) == sorted(result["dw"])
    assert -mesh.norm.vmin == mesh.norm.vmax == result["dw"].abs().max()


def test_rules_without_a_sweep_are_bars():
    result = hebbline.run(rule=["pair", "cd"], protocol="pairing")
    ax = hebbline.plot(result)
    assert [bar.get_height() for bar in ax.patches] == list(result["dw"])
    assert [label.get_text() for label in ax.get_xticklabels()] == ["pair:hc", "cd:vc5"]


def test_a_trace_is_a_stack_over_its_spikes():
    axes = hebbline.plot(hebbline.run(rule="pair", pre=[0, 40], post=[10], trace=True))
    assert axes[0].get_shared_x_axes().joined(axes[0], axes[-1])
    assert set(np.concatenate([line.get_xdata() for line in axes[-1].lines])) == {0, 10, 40}


def test_users_text_is_literal():
    names = [r"$\broken{$", "_hidden", "<b>&"]
    result = hebbline.run(rule=["pair", "cd", "triplet"], protocol="pairing", sweep=LAGS)
    result["rule"] = np.repeat(names, 4)
    raster = hebbline.inspect({name: [1, 200] for name in names})
    for frame in (result, raster):
        svg = io.StringIO()
        with matplotlib.rc_context({"svg.fonttype": "none"}):
            np.ravel(hebbline.plot(frame))[0].figure.savefig(svg, format="svg")
        for text in (r"$\broken{$", "_hidden", "&lt;b&gt;&amp;"):
            assert f">{text}</text>" in svg.getvalue()


def test_a_figure_that_no_longer_fits_the_frame_is_refused():
    with pytest.raises(ValueError, match="not a result"):
        hebbline.plot(pd.DataFrame({"dw": [1.0]}))
    with pytest.raises(ValueError, match="unchanged"):
        hebbline.plot(hebbline.inspect({1: [1, 5], 2: [3, 4]}).head(1))


def test_a_forecast_has_its_band_and_shades_what_is_extrapolated():
    sweep = {"lag_ms": [-200, -150, -10, 10, 20]}
    result = hebbline.predict(
        data="wang2005_hc", rule="pair", protocol="pairing", sweep=sweep, effort=0.1
    )
    ax = np.ravel(hebbline.plot(result))[0]
    corners = set(ax.collections[0].get_paths()[0].vertices[:, 1])
    assert corners == {*result["dw_low"], *result["dw_high"]}
    assert "extrapolated" in [text.get_text().strip() for text in ax.texts]


def test_a_posterior_has_spike_diagrams_over_a_sheet_of_histograms():
    result = hebbline.fit(data="wang2005_hc", rule="pair", posterior=True, effort=0.1)
    data, *small = hebbline.plot(result)
    assert "5, 15" in [text.get_text() for text in data.texts]
    assert len(data.get_subplotspec().colspan) > 1
    first, second, *_ = small[0].patches
    assert first.get_x() + first.get_width() == pytest.approx(second.get_x())
