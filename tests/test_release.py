"""The two promises, against files that release 3e0d94e wrote. Those files are never edited."""

import json
import pickle
from pathlib import Path

import pytest

import cpga
from surface import assert_reports_as_before, flags, report, signatures

FOLDER = Path(__file__).parent / "data/release_1"
SIGNATURES, FLAGS, REPORTS = (
    json.loads((FOLDER / f"{name}.json").read_text()) for name in ("signatures", "flags", "reports")
)
KINDS = [name for name in REPORTS if name != "objective"]


@pytest.mark.parametrize("name", SIGNATURES)
def test_a_signature_only_gains_optional_keywords(name):
    released, now = SIGNATURES[name] or [], signatures()[name] or []
    assert [parameter for parameter in now if parameter in released] == released
    added = [parameter for parameter in now if parameter not in released]
    assert all(kind == "KEYWORD_ONLY" and default is not None for _, kind, default in added)


def test_every_flag_stands():
    now = flags("detect")
    for flag, released in FLAGS.items():
        assert now[flag]["takes_value"] == released["takes_value"]
        assert set(now[flag]["choices"]) >= set(released["choices"])


def unpickled(name):
    return pickle.loads((FOLDER / f"{name}.pickle").read_bytes())


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("form", ["json", "pickle"])
def test_a_stored_result_reports_what_it_did(kind, form):
    text = (FOLDER / f"{kind}.json").read_text()
    now = report(cpga.Result.from_json(text) if form == "json" else unpickled(kind))
    assert_reports_as_before(now, REPORTS[kind])


def test_a_pickled_objective_scores_as_it_did():
    assert unpickled("objective")([40]) == pytest.approx(REPORTS["objective"], abs=1e-6)
