"""Result JSON 2, Results JSON 1 and their pickles open whole. Their files are never edited."""

import json
import pickle
from pathlib import Path

import pytest

import cpga
from surface import tables

FOLDER = Path(__file__).parent / "data/release_2"
REPORTS = json.loads((FOLDER / "reports.json").read_text())


@pytest.mark.parametrize("name", REPORTS)
@pytest.mark.parametrize("form", ["json", "pickle"])
def test_a_stored_answer_reports_what_it_did(name, form):
    stored = (FOLDER / f"{name}.{form}").read_bytes()
    kind = cpga.Results if name in ("each", "segment", "homogenize") else cpga.Result
    now = tables(kind.from_json(stored) if form == "json" else pickle.loads(stored))
    for table, columns in REPORTS[name].items():
        for column, values in columns.items():
            numeric = values and not isinstance(values[0], str)
            expected = pytest.approx(values, rel=1e-4, abs=1e-6) if numeric else values
            assert now[table][column] == expected, (table, column)
