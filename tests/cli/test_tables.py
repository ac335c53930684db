"""Tables of results, as laboratories keep them."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

SCORE = ["fit", "--rule", "triplet", "--free", "none", "--data"]


def error_on(hebbline, data, *more):
    (error,) = hebbline.column("error", *SCORE, data, *more)
    return error


CLEAN = "lag_ms,rate_hz,pairs,change,sem\n10,20,60,0.25,0.05\n-12.5,1,50,-0.5,0.125\n"


def table(headings, first, second):
    """The protocols of CLEAN, with other columns for their outcomes."""
    return f"lag_ms,rate_hz,pairs,{headings}\n10,20,60,{first}\n-12.5,1,50,{second}"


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
    "paper": "Δt (ms),Frequency (Hz),No. of pairings,ΔEPSP (%),S.E.M.\n"
    "+10,20,60,25,5\n−12.5,1,50,−50,12.5",
    "camel case": "deltaT_ms,pairingFreq,nPairings,normEPSP,stdErr\n"
    "10,20,60,1.25,.05\n-12.5,1,50,.5,.125",
    "from R": "Lag..ms.,Rate..Hz.,Repetitions,fold.change,se\n"
    "10,20,60,1.25,.05\n-12.5,1,50,.5,.125",
    "full width": CLEAN.replace("lag_ms", "lag\uff08ms\uff09").replace("-12", "\uff0d\uff11\uff12"),
    "en dash": CLEAN.replace("lag_ms", "Pre\u2013post timing (ms)"),
    "symbols": table("Δw/w0,Std. Error", "0.25,0.05", "-0.5,0.125"),
    "of before": table("EPSP after (% of before),SE", "125,5", "50,12.5"),
    "verdicts": table("change,sem,type", "0.25,0.05,LTP", "-0.5,0.125,LTD"),
    "from baseline": table(
        "Change from baseline (%),Standard error of the mean", "25,5", "-50,12.5"
    ),
    "of control": table("fEPSP slope at 30 min (% of control),± SEM", "125,± 5", "50,± 12.5"),
    "formula": table("(after-before)/before,sem", "0.25,0.05", "-0.5,0.125"),
    "plus-minus": table("Change (mean ± s.e.m.)", "25 ± 5 %**", "-50% +/- 12.5% (n = 4)"),
    "plus-minus SD": table("% baseline (mean ± SD)", "125 ± 15 (n=9)", "50±25 (4)"),
    "SD in brackets": table("Ratio: mean (SD),No. of cells", "1.25 (0.15),9", "0.5 (0.25),4"),
    "SD and n": table("change (%),Std. Dev.,N", "25,15,9", "-50,25,4"),
    "SD and sem": table("change,SD,sem,n", "0.25,9,0.05,9", "-0.5,9,0.125,4"),
    "sizes": table("Baseline EPSP (µV),EPSP after (mV),sem (%)", "800,1,5", "3000,1.5,12.5"),
    "currents": table("Pre (pA),Post (pA),sem (%)", "-80,-100,5", "-30,-15,12.5"),
    "sizes in per cent": table("Baseline (%),After (%),sem (%)", "100,125,5", "100,50,12.5"),
    "two outcomes": table("ratio,change (%),sem", "1.25,25,5", "0.5,-50,12.5"),
    "other changes": table("Rs change (%),EPSP change (%),sem", "3,25,5", "8,-50,12.5"),
    "forecast": table("change,sem,dw,dw_low,dw_high", "0.25,0.05,1,0,2", "-0.5,0.125,1,0,2")
    + "\n5,1,60,,0.07,1,0,2",
    "units in cells": "lag,rate,pairs,change,sem\n"
    "10 ms,20 Hz,60,.25,.05\n-0.0125 s,1Hz,50,-.5,.125",
    "period": "Delay (ms),Interval (s),pairs,change,sem\n10,0.05,60,.25,.05\n-12.5,1,50,-.5,.125",
    "pre minus post": "t_pre - t_post (ms),f (Hz),pairs,change,sem\n"
    "-10,20,60,.25,.05\n12.5,1,50,-.5,.125",
    "two rows": "Lag (ms),Rate,Pairs,EPSP (% of baseline),,\n"
    ",,,mean,SD,n\n10,20,60,125,15,9\n-12.5,1,50,50,25,4",
    "units below": "Lag,Rate,Pairs,Change (%),\n"
    "ms,Hz,,mean,SEM\n10,20,60,25,5\n-12.5,1,50,-50,12.5",
    "sign first": "% change,sem,lag_ms,rate_hz,pairs\n25,5,10,20,60\n-50,12.5,-12.5,1,50",
    "not yet done": CLEAN + "40,1,60,,\n80,1,60,TBD,n/a\n90,1,60,#DIV/0!,#DIV/0!",
    "footer": CLEAN + "\nMean,,,-0.125,0.09\nn,,,2,\nAll at 32 C",
    "excluded": table("change,sem,Exclude?", ".25,.05,", "-.5,.125,no") + "\n5,1,60,oops,,x",
    "included": table("change,sem,QC", ".25,.05,pass", "-.5,.125,OK") + "\n5,1,60,2,1,FAIL",
    "lists": "pre_ms,post_ms,repeats,repeat_hz,change,sem\n"
    '[0],[10],60,20,.25,.05\n"[12.5]",0,50,1,-.5,.125',
    "motifs": "id;pre_ms;post_ms;repeats;repeat_hz;change;sem;note\n"
    'a;0;10;60;20;0,25;0,05;"x; y"\nb;12,5;0;50;1;-0,5;0,125;',
}


def warnings(hebbline, text, *more):
    """Those about the table, but for the one that every table without a sem gets."""
    (hebbline.folder / "mine.csv").write_text(text)
    done = hebbline(*SCORE, "mine.csv", "--quiet", *more)
    assert done.returncode == 0, done.stderr
    return [
        line for line in done.stderr.splitlines() if "mine" in line and "unweighted" not in line
    ]


def score(hebbline, text, encoding="utf-8"):
    (hebbline.folder / "mine.csv").write_bytes(text.encode(encoding))
    return error_on(hebbline, "mine.csv")


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_table_means_the_same_however_it_is_spelt(hebbline, spelling):
    assert score(hebbline, SPELLINGS[spelling]) == pytest.approx(score(hebbline, CLEAN))
    assert warnings(hebbline, SPELLINGS[spelling]) == []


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
        (CLEAN, table("EPSP before (mV),EPSC after (pA)", "1,2", "1,2"), "different units"),
        (CLEAN, table("before,after", "1,2", "0,2"), "not 0"),
        (CLEAN, table("LTP (%)", "25", "10"), "relative to"),
        (CLEAN, table("Rs change (%)", "25", "10"), "Not understood: 'Rs change (%)'"),
        (CLEAN, table("change,sd,n", "0.2,0.1,2.5", "0.2,0.1,3"), "whole number"),
        (CLEAN, table("change", "", "?"), "no rows left"),
        (CLEAN, table("change,burst", "0.2,1", "0.2,3"), "pre_ms"),
        (CLEAN, CLEAN + CLEAN.replace("lag_ms", "lag_s"), "second table"),
        (CLEAN, CLEAN + ",,,0.3,0.1", "line 4"),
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


def window(headings, *cells):
    """A row for each of the cells, at lags 10 ms apart."""
    rows = [f"{10 * k - 15},1,60,{cell}" for k, cell in enumerate(cells)]
    return "\n".join([f"lag_ms,rate_hz,pairs,{headings}", *rows, ""])


DOUBTS = {
    "ratios, not percentages": window("% of baseline", 0.9, 0.8, 1.3),
    "fractions, not percentages": window("change (%)", -0.1, -0.2, 0.3),
    "head the column '% of baseline'": window("change (%)", 70, 62, 75, 104),
    "head the column 'ratio'": window("change", 0.9, 0.8, 1.3),
    "head the column 'change (%)'": window("% of baseline", -10, 20, 30),
    "nearly the whole synapse": window("% of baseline", 90, 80, 1.3),
    "more than 500 %": window("change (%)", "-10%", "1600%", "20%"),
    "add (fraction)": window("change (%),sem", "-10,0.05", "30,0.08"),
    "Say SEM or SD": window("change", "0.1 ± 0.05", "-0.2 ± 0.05"),
    "standard error of the change": window("change (%; mean ± CI)", "10 ± 5", "-20 ± 5"),
    "without the number of cells": window("change,SD", "0.1,0.2", "-0.2,0.3"),
    "by its values": window("EPSP (%)", 90, 80, 130),
    "no outcome": window("change,sem", "0.1,0.05", ",0.05"),
    "If these are seconds": "lag_ms,rate_hz,pairs,change\n0.01,1,60,0.2\n-0.02,1,60,-0.1",
    "If these are ms": "lag_s,rate_hz,pairs,change\n10,1,60,0.2\n-20,1,60,-0.1",
    "when pre comes first": CLEAN.replace("lag_ms", "Δt pre-post (ms)"),
    "single pairs": window("change,APs per burst", "0.1,3", "-0.2,3"),
    "unbroken train": window("change,No. of trains", "0.1,1", "-0.2,4"),
    "--where genotype=WT": window("change,genotype", "0.1,WT", "-0.2,KO"),
    "--where 'APV (µM)='": window("change,APV (µM)", "0.1,", "-0.2,", "0,50", "0,50"),
    "--where temp=22": window("change,temp", "0.1,22", "-0.2,22", "0,34", "0,34"),
    "column 'order'": "lag_ms,rate_hz,pairs,change,order\n"
    "10,1,60,.2,pre-post\n10,1,60,-.2,post-pre",
    "column 'label'": window("change,label", "0.1,ctrl", "-0.2,ctrl", "0,APV", "0,APV"),
    "column 'note'": window("change,sem,note", "0.1,0.1,") + "-15,1,60,0,0.1,in APV",
    "column 'mouse'": window("change,mouse", "0.1,WT", "-0.2,KO"),
    "'triplet' in column": window("change,protocol", "0.1,pair", "-0.2,triplet"),
    "column 'id'": window("change,id", "0.1,c1", "-0.2,c2_APV"),
    "only a remark": window("change,comment", "0.1,", "-0.2,seal lost: discard"),
    "taken to exclude": window("change,exclude", "0.1,", "-0.2,Rs rose"),
    "'APV' stands among": window("change", 0.1, -0.2) + "APV\n10,1,60,0",
    "a second header": CLEAN + CLEAN,
    "labelled as a summary": "cell,lag_ms,rate_hz,pairs,change\n"
    "a,10,1,60,.2\nb,10,1,60,.4\nmean,10,1,60,.3",
}


@pytest.mark.parametrize("words", DOUBTS)
def test_a_doubtful_table_gets_one_warning(hebbline, words):
    (warning,) = warnings(hebbline, DOUBTS[words])
    assert words in warning


def cells_of_a_laboratory(seed, effect):
    """A row for each cell, with the usual bookkeeping. Those from rig 2 differ by `effect`."""
    draw = random.Random(seed)
    rows = [
        "Cell,Date,Animal,Sex,Age,Temp (°C),Rs (MΩ),Δt (ms),Rate (Hz),Pairings,Before,After,Notes"
    ]
    for k in range(24):
        lag, note = [-20, -10, 10, 20][k % 4], draw.choice(["", "", "rig 2"])
        ratio = 1 + 3 / lag + draw.gauss(0, 0.1) + effect * bool(note)
        animal = f"2024-03-{k // 3 + 1:02},m{k // 3},{'MF'[k // 3 % 2]},P{14 + k // 3}"
        cell = f"{draw.choice([32, 33, 34])},{draw.uniform(10, 25):.1f}"
        rows.append(f"c{k},{animal},{cell},{lag},1,60,2,{2 * ratio:.2f},{note}")
    return "\n".join(rows)


@pytest.mark.parametrize("seed", range(5))
def test_bookkeeping_is_quiet_until_it_explains_the_outcomes(hebbline, seed):
    assert warnings(hebbline, cells_of_a_laboratory(seed, effect=0)) == []
    assert "'Notes'" in "".join(warnings(hebbline, cells_of_a_laboratory(seed, effect=0.5)))


GROUPS = table("change,sem,Drug,Ca (mM)", ".25,.05,none,2", "-.5,.125,None,2.0") + (
    '\n10,20,60,0,.05,APV,2\n10,20,60,broken,,"APV, CNQX",2\n10,20,60,.1,.05,none,1.3'
)


@pytest.mark.parametrize(
    "conditions",
    [
        ["drug=none", "ca=2"],
        ["DRUG = NONE", "Ca (mM)!=1.30"],
        ["drug!=apv", "drug!=APV, CNQX", "change=0.25,-0.5"],
    ],
)
def test_where_picks_rows_before_they_are_read(hebbline, conditions):
    where = [word for condition in conditions for word in ["--where", condition]]
    assert warnings(hebbline, GROUPS, *where) == []
    assert error_on(hebbline, "mine.csv", *where) == score(hebbline, CLEAN)


def test_rows_can_be_pooled_on_purpose(hebbline):
    assert len(warnings(hebbline, GROUPS, "--where", "drug=none,APV")) == 1
    assert warnings(hebbline, GROUPS, "--where", "drug=none,APV", "--where", "ca=2,1.3") == []


def test_where_doubts_a_group_that_is_named_only_once(hebbline):
    text = window("change,drug", "0.1,none", "-0.2,", "0,APV", "0,")
    assert "value above" in warnings(hebbline, text, "--where", "drug=APV")[0]


@pytest.mark.parametrize(
    ("condition", "words"),
    [
        ("drgu=none", "'Drug'"),
        ("drug=AVP", "'APV'"),
        ("drug", "COLUMN=VALUE"),
        ("sem!=.05,.125,", "--where"),
    ],
)
def test_a_condition_that_picks_nothing_is_refused(hebbline, condition, words):
    (hebbline.folder / "mine.csv").write_text(GROUPS)
    assert words in hebbline.refusal(*SCORE, "mine.csv", "--where", condition)


def test_of_several_tables_one_must_have_the_column(hebbline):
    both = ["--data", "markram1997", "--where", "drug=APV"]
    assert warnings(hebbline, GROUPS, *both) == []
    assert "'markram1997' has no column" in hebbline(*SCORE, "mine.csv", *both, "--quiet").stderr
    assert "no table has" in hebbline.refusal(*SCORE, "wang2005_hc", *both)


def test_where_picks_from_built_in_sets(hebbline):
    assert "has 10 rows" in hebbline(*SCORE, "zilberter2009", "--where", "grade=B").stderr


def test_one_note_says_how_the_table_was_read(hebbline):
    text = table("% of baseline,SD,n,Rs", "125,15,9,11", "50,25,4,17") + "\n5,1,60"
    (hebbline.folder / "mine.csv").write_text(text)
    (note,) = [line for line in hebbline(*SCORE, "mine.csv").stderr.splitlines() if "mine" in line]
    for part in [
        "2 rows",
        "quarter is 125",
        "root of 'n'",
        "Not used: 'Rs'",
        "line 4 (no outcome)",
    ]:
        assert part in note
