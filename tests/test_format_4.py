"""Result JSON 4, Results JSON 3 and their pickles open whole. Their files are never edited."""

import json
import pickle
from pathlib import Path

import pandas as pd
import pytest

import cpga
from surface import assert_reports_as_before, tables

FOLDER = Path(__file__).parent / "data/release_4"
REPORTS = json.loads((FOLDER / "reports.json").read_text())


@pytest.mark.parametrize("name", REPORTS)
@pytest.mark.parametrize("form", ["json", "pickle"])
def test_a_stored_answer_reports_what_it_did(name, form):
    if (name, form) == ("holidays", "pickle") and pd.__version__.startswith("2."):
        pytest.skip("pandas 2 cannot open the daily index that pandas 3 pickled")
    stored = (FOLDER / f"{name}.{form}").read_bytes()
    kind = cpga.Results if name == "grid" else cpga.Result
    now = tables(kind.from_json(stored) if form == "json" else pickle.loads(stored))
    before = REPORTS[name]
    if name in ("known", "count"):  # Only the p-values of analyze's own tests were ever stored.
        tolerance = 0.01 if name == "known" else 0.05  # After detect the test is another one.
        assert now["changes"]["pvalue"] == pytest.approx(before["changes"]["pvalue"], abs=tolerance)
        before = before | {"changes": before["changes"] | {"pvalue": now["changes"]["pvalue"]}}
    assert_reports_as_before(now, before)


def test_least_squares_with_widened_errors_reports_what_it_did():
    """Where ARMA errors pulled a level off its values, 0.3.0 and 0.4.0 stored such a fit."""
    folder = FOLDER.with_name("release_4_widened")
    result = cpga.Result.from_json((folder / "analyze.json").read_text())
    now = tables(result) | {"fit": {"bse": result.bse.tolist(), "params": result.params.tolist()}}
    assert_reports_as_before(now, json.loads((folder / "reports.json").read_text()))
    assert "widened for autocorrelation" in " ".join(result.summary().split())
