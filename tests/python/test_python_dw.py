"""hebbline.dw: closed forms, the command's numbers, arrays in lanes, and bad input."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import hebbline
import numpy as np
import pytest
from conftest import Hebbline
from hypothesis import given, settings
from hypothesis import strategies as st

pytestmark = pytest.mark.filterwarnings("ignore:.* gives dw (below|above)")
RULES = list(hebbline.list("rules")["name"])
PRE, POST = [0, 31.5, 40, 200], [10, 25.25, 48]


def test_a_single_pair_follows_the_exponential_window():
    near, far = (hebbline.dw("pair", [0], [lag], tau_pre=20) for lag in (5, 25))
    assert type(near) is float
    assert far / near == pytest.approx(math.exp(-1), rel=1e-12)


def test_every_rule_gives_the_commands_number_for_bare_trains(tmp_path):
    np.savetxt(tmp_path / "pre.txt", PRE)
    np.savetxt(tmp_path / "post.txt", POST)
    files = ["--pre", "pre.txt", "--post", "post.txt", "--time-unit", "ms"]
    expected = Hebbline(tmp_path).column("dw", "run", *(f"--rule={rule}" for rule in RULES), *files)
    assert [hebbline.dw(rule, PRE, POST) for rule in RULES] == expected
    assert hebbline.dw(RULES[0], tmp_path / "pre.txt", POST, time_unit="ms") == expected[0]


@pytest.mark.parametrize("rule", RULES)
def test_repeats_make_the_motif_of_run(rule):
    motif = {"repeats": 5, "repeat_hz": 3}
    spikes = {"pre_ms": PRE, "post_ms": POST}
    common = {"trials": 7, "seed": 3}
    table = hebbline.run(rule=rule, protocol="motif", set=motif | spikes, **common)
    assert hebbline.dw(rule, **spikes, **motif, **common) == table["dw"][0]


@pytest.mark.parametrize("count", [3, 20_001])
def test_arrays_are_broadcast_and_match_single_calls(count):
    tau = np.linspace(5, 50, count)
    changes = hebbline.dw("cd", PRE, POST, tau_q=tau, repeats=[[1], [4]], threads=3)
    assert changes.shape == (2, count)
    assert len(np.unique(changes)) > count
    for row, repeats in enumerate([1, 4]):
        for k in (0, count // 2, count - 1):
            assert changes[row, k] == hebbline.dw("cd", PRE, POST, tau_q=tau[k], repeats=repeats)


def test_array_shapes_at_the_edges():
    assert hebbline.dw("pair", PRE, POST, tau_pre=[]).shape == (0,)
    assert hebbline.dw("pair", PRE, POST, tau_pre=[20]).shape == (1,)
    for scalar in (np.float32(20), np.int64(20), np.array(20.0), "20"):
        assert hebbline.dw("pair", PRE, POST, tau_pre=scalar) == hebbline.dw(
            "pair", PRE, POST, tau_pre=20
        )


@settings(max_examples=30)
@given(st.lists(st.integers(0, 500), max_size=8), st.lists(st.integers(0, 500), max_size=8))
def test_order_and_container_do_not_matter(pre, post):
    expected = hebbline.dw("triplet", sorted(pre), sorted(post))
    strided = np.repeat(np.array(post, np.float32), 2)[::2]
    assert hebbline.dw("triplet", tuple(pre), strided) == expected


def test_the_callers_arrays_are_left_alone():
    pre = np.array([30.0, 0.0])
    pre.flags.writeable = False
    hebbline.dw("pair", pre, POST)
    assert list(pre) == [30, 0]


def test_threads_may_share_a_rule():
    def changes(lag):
        return hebbline.dw("cd", [0], [lag], tau_q=np.linspace(5, 50, 3000)).tolist()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(changes, range(8))) == list(map(changes, range(8)))


@pytest.mark.parametrize(
    ("arguments", "keywords", "message"),
    [
        (("tripet", PRE, POST), {}, "triplet"),
        (("pair", PRE, POST), {"tau_pr": 1}, "unknown key 'tau_pr'.*tau_pre"),
        (("pair", PRE, POST), {"tau_pre": -1}, "tau_pre=-1 is out of range"),
        (("pair", PRE, POST), {"tau_pre": [1, math.nan]}, "tau_pre=nan is out of range"),
        (("pair", PRE, POST), {"tau_pre": None}, "tau_pre must be a number"),
        (("pair", PRE, POST), {"tau_pre": [1, 2], "tau_post": [1, 2, 3]}, r"tau_pre \(2,\)"),
        (("pair", PRE, POST), {"window": 1}, "window cannot be"),
        (("pair", PRE, POST), {"window": "stimulus"}, "needs repeats"),
        (("pair", PRE, POST), {"repeats": 1.5}, "not a whole number"),
        (("pair", PRE, POST), {"seed": -1}, "not a seed"),
        (("pair", [math.nan], POST), {}, "pre_ms.* nan"),
        (("pair", PRE, None), {}, "post_ms is not a list of spike times"),
        (("pair", PRE, np.array([True, False])), {}, "holds bool"),
        (("pair", np.zeros((2, 3)), POST), {}, r"shape \(2, 3\)"),
    ],
)
def test_bad_input_is_a_value_error(arguments, keywords, message):
    with pytest.raises(ValueError, match=message):
        hebbline.dw(*arguments, **keywords)


def test_warnings_point_at_the_callers_line():
    with pytest.warns(hebbline.HebblineWarning, match="below -1") as caught:
        assert hebbline.dw("pair", [10], [0], repeats=5000) < -1
    assert caught[0].filename == __file__


def test_times_that_look_like_seconds_are_questioned():
    with pytest.warns(hebbline.HebblineWarning, match="seconds"):
        hebbline.dw("pair", np.arange(50) / 10, [1])


def test_a_rule_shows_its_values_and_pickles():
    rule = pickle.loads(pickle.dumps(hebbline.Rule("cd:hc")))
    assert {"hc", "vc5"} <= rule.presets.keys()
    assert rule.parameters.loc["tau_q", "unit"] == "ms"
    assert "tau_q" in rule._repr_html_()
    expected = hebbline.dw("cd:hc", PRE, POST)
    assert hebbline.dw(rule, PRE, POST) == expected != hebbline.dw("cd:vc5", PRE, POST)
    assert hebbline.dw("cd:vc5", PRE, POST, **rule.values) == expected
