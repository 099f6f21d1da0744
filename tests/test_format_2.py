"""Result JSON 2, Results JSON 1 and their pickles open whole. Their files are never edited."""

import json
import pickle
from pathlib import Path

import pytest

import cpga
from surface import assert_reports_as_before, tables

FOLDER = Path(__file__).parent / "data/release_2"
REPORTS = json.loads((FOLDER / "reports.json").read_text())


@pytest.mark.parametrize("name", REPORTS)
@pytest.mark.parametrize("form", ["json", "pickle"])
def test_a_stored_answer_reports_what_it_did(name, form):
    stored = (FOLDER / f"{name}.{form}").read_bytes()
    kind = cpga.Results if name in ("each", "segment", "homogenize") else cpga.Result
    now = tables(kind.from_json(stored) if form == "json" else pickle.loads(stored))
    before = REPORTS[name]
    if name == "walk":  # Its sizes were taken from the walk's mean, far from where the values were.
        y = kind.from_json((FOLDER / "walk.json").read_bytes())
        y, at = y.fitted + y.resid, y.changepoints
        assert now["changes"]["size"] == pytest.approx(y[at] - y[at - 1], rel=0.2)
        before = before | {
            "changes": {k: v for k, v in before["changes"].items() if "size" not in k}
        }
    assert_reports_as_before(now, before)
