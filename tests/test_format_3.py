"""Result JSON 3, Results JSON 2 and their pickles open whole. Their files are never edited."""

import json
import pickle
from pathlib import Path

import pytest

import cpga
from surface import assert_reports_as_before, tables

FOLDER = Path(__file__).parent / "data/release_3"
REPORTS = json.loads((FOLDER / "reports.json").read_text())


@pytest.mark.parametrize("name", REPORTS)
@pytest.mark.parametrize("form", ["json", "pickle"])
def test_a_stored_answer_reports_what_it_did(name, form):
    stored = (FOLDER / f"{name}.{form}").read_bytes()
    kind = cpga.Results if name in ("grid", "segment", "homogenize") else cpga.Result
    now = tables(kind.from_json(stored) if form == "json" else pickle.loads(stored))
    assert_reports_as_before(now, REPORTS[name])


@pytest.mark.parametrize("version", [2, 3])
def test_stored_counts_keep_the_signs_of_their_effects(version):
    stored = json.loads((FOLDER.parent / f"count_effects_format_{version}.json").read_text())
    result = cpga.Result.from_json(stored["result"])
    assert result.fitted == pytest.approx(stored["fitted"])
    assert cpga.Result.from_json(result.to_json()).fitted == pytest.approx(stored["fitted"])
