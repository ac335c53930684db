"""Tables of results, as laboratories keep them."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st


def error_on(hebbline, data, *more):
    (error,) = hebbline.column(
        "error", "fit", "--rule", "triplet", "--free", "none", "--data", data, *more
    )
    return error


CLEAN = "lag_ms,rate_hz,pairs,change,sem\n10,20,60,0.25,0.05\n-12.5,1,50,-0.5,0.125\n"
SPELLINGS = {
    "percent": "Lag (ms),Rate (Hz),Pairs,Change (%),SEM (%)\n10,20,60,25,5\n-12.5,1,50,-50,12.5",
    "percent first": "lag_ms,rate_hz,pairs,% change,sem\n10,20,60,25,5\n-12.5,1,50,-50,12.5",
    "percent cells": "lag_ms,rate_hz,pairs,change,sem\n10,20,60,25%,5%\n-12.5,1,50,-50%,12.5%",
    "ratio": "lag_s,rate_hz,pairs,ratio,sem\n0.01,20,60,1.25,0.05\n-0.0125,1,50,0.5,0.125",
    "after": "lag_ms,rate_hz,pairs,after/before,sem\n10,20,60,1.25,0.05\n-12.5,1,50,0.5,0.125",
    "baseline": "lag_ms,rate_hz,pairs,% of baseline,sem\n10,20,60,125,5\n-12.5,1,50,50,12.5",
    "european": "Results 2\n\n" + CLEAN.replace(",", ";").replace(".", ",").replace("\n", "\r\n"),
    "remarks": CLEAN.replace("sem\n", "sem,note\n").replace("5\n", "5,old; unsure\n"),
    "blanks": CLEAN.replace(",", "  "),
    "pandas": ",lag_ms,rate_hz,pairs,change,sem\n0,10,20,60,0.25,0.05\n1,-12.5,1,50,-0.5,0.125",
    "motifs": "id;pre_ms;post_ms;repeats;repeat_hz;change;sem;note\n"
    'a;0;10;60;20;0,25;0,05;"x; y"\nb;12,5;0;50;1;-0,5;0,125;',
}


def score(hebbline, text, encoding="utf-8"):
    (hebbline.folder / "mine.csv").write_bytes(text.encode(encoding))
    return error_on(hebbline, "mine.csv")


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_table_means_the_same_however_it_is_spelt(hebbline, spelling):
    assert score(hebbline, SPELLINGS[spelling]) == pytest.approx(score(hebbline, CLEAN))


@pytest.mark.unsanitized
def test_a_built_in_set_means_the_same_however_it_is_saved(hebbline, root):
    lines = (root / "data/markram1997.csv").read_text().splitlines()
    cells = [line.split(",") for line in lines if not line.startswith("#")]
    expected = error_on(hebbline, "markram1997")

    @settings(max_examples=25)
    @given(
        st.sampled_from([",.", ";,", ";.", "\t.", "\t,"]),
        st.sampled_from(["utf-8-sig", "utf-16", "cp1252"]),
        st.sampled_from(["\n", "\r\n", "\r"]),
        st.sampled_from(["{}", '"{}"', " {} "]),
        st.permutations(range(7)),
    )
    def check(marks, encoding, ending, form, order):
        rows = [[form.format(row[k].replace(".", marks[1])) for k in order] for row in cells]
        assert score(hebbline, ending.join(map(marks[0].join, rows)), encoding) == expected

    check()


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("0.25", "25", "change (%)"),
        ("0.25", "", "line 2"),
        ("0.25", "big", "'big'"),
        ("0.125", "0", "line 3"),
        ("60", "2.5", "whole number"),
        ("60", "1e30", "line 2"),
        (",20,", ",0,", "above 0"),
        ("lag_ms", "lag", "lag_ms"),
        ("pairs", "cells", "no column pairs"),
        ("sem", "dw", "mean the same"),
        ("change", "change (mV)", "relative"),
        ("0.25,0.05", "0,25,0,05", "7 cells"),
        (CLEAN, "", "no column"),
        (CLEAN, CLEAN.split()[0], "no rows"),
        (CLEAN, 'pre_ms,post_ms,repeats,repeat_hz,change\n"0,20",10,60,1,0.1', "by spaces"),
    ],
)
def test_a_bad_table_is_refused(hebbline, old, new, words):
    (hebbline.folder / "mine.csv").write_text(CLEAN.replace(old, new))
    message = hebbline.refusal("fit", "--rule", "pair", "--data", "mine.csv")
    assert "mine.csv" in message
    assert words in message
