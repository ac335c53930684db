"""Tables of results from Python: workbooks, DataFrames and the built-in studies."""

import hebbline
import pandas as pd
import pytest

TABLE = pd.DataFrame(
    {
        "Δt (ms)": [-10, 10, 10, 20, 40],
        "Frequency (Hz)": 1,
        "Pairings": 60,
        "% of baseline": [80, 130, 100, 400, None],
        "SD": [12, 20, 10, 10, None],
        "n": [4, 4, 4, 4, None],
        "drug": ["none", "none", "APV", "none", "none"],
        "exclude": [False, False, False, True, False],
    }
)
CLEAN = pd.DataFrame(
    {"lag_ms": [-10, 10], "rate_hz": 1, "pairs": 60, "change": [-0.2, 0.3], "sem": [0.06, 0.1]}
)


def scored(data, **keywords):
    return hebbline.fit("triplet", data, free=[], quiet=True, **keywords)


def error_on(data, **keywords):
    return pytest.approx(scored(data, **keywords)["error"][0])


@pytest.mark.parametrize("where", [{"drug": "none"}, "drug!=APV", {"Drug": ["none"], "n": 4}])
def test_a_workbook_and_its_data_frame_mean_the_same(tmp_path, where):
    TABLE.to_excel(tmp_path / "lab.xlsx", sheet_name="Cells")
    for data in [TABLE, tmp_path / "lab.xlsx", f"{tmp_path}/lab.xlsx:Cells"]:
        assert scored(CLEAN)["error"][0] == error_on(data, where=where)


def test_pooling_warns():
    with pytest.warns(hebbline.HebblineWarning, match="drug"):
        scored(TABLE)


def test_the_summary_of_a_group_by_is_a_table():
    cells = CLEAN.loc[[0, 0, 1, 1]].assign(change=[-0.26, -0.14, 0.2, 0.4])
    groups = cells.groupby(["lag_ms", "rate_hz", "pairs"])
    for summary in [
        groups.agg({"change": ["mean", "std", "count"]}),
        groups.agg({"change": ["mean", "sem"]}),
    ]:
        assert scored(CLEAN)["error"][0] == error_on(summary)


def test_a_saved_result_carries_its_workbook(tmp_path):
    CLEAN.to_excel(tmp_path / "lab.xlsx")
    result = scored(tmp_path / "lab.xlsx")
    hebbline.save(result, tmp_path / "result.json")
    (tmp_path / "lab.xlsx").unlink()
    assert hebbline.run(tmp_path / "result.json", quiet=True)["error"][0] == result["error"][0]


def test_a_built_in_study_comes_with_its_description():
    data = hebbline.data_set("mishra2016")
    assert (data.attrs["synapse"], set(data["grade"])) == ("ca3", {"A"})
    assert "Nat Commun" in data.attrs["citation"]
    assert data.set_index("id")["post_ms"]["pre_only"] == []
