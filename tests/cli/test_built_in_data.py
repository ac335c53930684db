"""The published measurements of data/."""

import csv
import re

import pytest
from conftest import ROOT

FILES = sorted((ROOT / "data").rglob("*.csv"))
SCORE = ["fit", "--rule", "cd:vc5", "--free", "none"]


def described(path):
    return dict(re.findall(r"^# (\w+): (.*)", path.read_text(), re.MULTILINE))


def rows_of(path):
    return list(csv.DictReader(line for line in path.read_text().splitlines() if line[0] != "#"))


def test_every_file_is_a_set_with_a_name_of_its_own(hebbline):
    names = [row["name"] for row in hebbline.rows("list", "data")]
    assert names == sorted({path.stem for path in FILES})
    assert len(names) == len(FILES)


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_a_set_says_where_it_comes_from_and_reads_without_a_warning(hebbline, path):
    about, page = described(path), hebbline.text("show", path.stem)
    for key in ["title", "citation", "synapse", "preparation", "source"]:
        assert about[key] in page
    assert {row["grade"] for row in rows_of(path)} <= set("ABC")
    if "study" in about:
        parent = described(ROOT / "data" / f"{about['study']}.csv")
        assert (parent["citation"], parent["synapse"]) == (about["citation"], about["synapse"])
    done = hebbline(*SCORE, "--data", path.stem, "--quiet")
    assert done.returncode == 0
    assert path.stem not in done.stderr


def test_all_means_the_five_sets_that_the_rules_were_fitted_to(hebbline):
    five = "froemke2006_vc23 markram1997 nevian2006_sc23 sjostrom2001_vc5 wang2005_hc".split()
    each = [word for name in five for word in ["--data", name]]
    assert hebbline.text(*SCORE, "--data", "all") == hebbline.text(*SCORE, *each)


def test_what_is_unverified_is_said(hebbline):
    assert "unverified" in hebbline.text("show", "froemke2006_vc23")
    assert "unverified" in hebbline(*SCORE, "--data", "froemke2006_vc23").stderr
