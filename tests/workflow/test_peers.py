"""The evaluation's calls to its peers, with a mock in place of Rbeast."""

import sys
from types import SimpleNamespace

import numpy as np
import pytest

from evaluation import peers


def mock_rbeast(monkeypatch, n_failures):
    calls = []

    def beast(y, cputype=None, **options):
        calls.append(cputype)
        valid = np.nan if len(calls) <= n_failures else 1.0
        found = {"ncp_median": [1], "cp": [40, 70], "cpPr": [0.9, 0.2]}
        trend = SimpleNamespace(**{name: valid * np.array(x) for name, x in found.items()})
        return SimpleNamespace(trend=trend)

    monkeypatch.setitem(sys.modules, "Rbeast", SimpleNamespace(beast=beast))
    return calls


@pytest.mark.parametrize("n_failures", [0, 1])
def test_rbeast_is_run_again_only_if_it_gives_no_answer(monkeypatch, n_failures):
    calls = mock_rbeast(monkeypatch, n_failures)
    answers = peers.rbeast_answers(np.zeros(100), None)
    assert [found.tolist() for found in answers.values()] == [[40], [40]]
    assert calls == [None, "sse"][: n_failures + 1]


def test_a_peer_that_keeps_failing_is_not_scored_as_finding_no_change(monkeypatch):
    mock_rbeast(monkeypatch, 2)
    with pytest.raises(RuntimeError, match="Rbeast gave no answer"):
        peers.rbeast_answers(np.zeros(100), None)
