"""Result JSON 5, Results JSON 4 and their pickles open whole. Their files are never edited."""

import json
import pickle
import pickletools
from pathlib import Path

import pytest

import cpga
from surface import assert_reports_as_before, tables

FOLDER = Path(__file__).parent / "data/release_5"
REPORTS = json.loads((FOLDER / "reports.json").read_text())


@pytest.mark.parametrize("name", REPORTS)
@pytest.mark.parametrize("form", ["json", "pickle"])
def test_a_stored_answer_reports_what_it_did(name, form):
    stored = (FOLDER / f"{name}.{form}").read_bytes()
    kind = cpga.Results if name in ("genome", "network") else cpga.Result
    now = tables(kind.from_json(stored) if form == "json" else pickle.loads(stored))
    assert_reports_as_before(json.loads(json.dumps(now)), REPORTS[name])


def test_a_pickle_names_no_private_module():
    y = cpga.ts_sim(50, seed=0)
    for answer in cpga.analyze(y), cpga.each({"y": y}):
        names = [
            text for _, text, _ in pickletools.genops(pickle.dumps(answer)) if isinstance(text, str)
        ]
        assert [name for name in names if name.startswith("cpga")] == ["cpga"]
