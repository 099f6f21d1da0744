"""A stored result reports its own numbers, whatever a later release would estimate."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest

import cpga
from cpga._inference import answer
from cpga._models.families import composite, counts, panel

pytestmark = pytest.mark.filterwarnings("ignore::cpga.ChangepointWarning")

STEP = np.arange(180) >= 100
NOISE = cpga.ts_sim(180, ar=[0.3], seed=1)
MONTHS = pd.period_range("2000-01", periods=180, freq="M")
WAVE = np.cos(np.arange(180) * np.pi / 6)
Y = pd.Series(20 + 5 * STEP + NOISE, MONTHS, name="sales")
SPIKED = (Y + 3 * WAVE).mask(np.arange(180) == 40, 90).mask(np.arange(180) == 7)
FRAME = pd.DataFrame({"a": Y, "b": SPIKED, ("c", 1): 2.0})
CALLS = {
    "analyze": lambda: cpga.analyze(SPIKED),
    "known": lambda: cpga.analyze(Y, known=["2008-05"]),
    "steady": lambda: cpga.detect(NOISE),
    "constant": lambda: cpga.detect(1.0 * STEP),
    "logs": lambda: cpga.detect(SPIKED, period=12, outliers=True, transform="log"),
    "ranks": lambda: cpga.detect(Y, transform="rank"),
    "walk": lambda: cpga.detect(NOISE.cumsum() + 20 * STEP, d=1),
    "variance": lambda: cpga.detect(NOISE * (1 + 4 * STEP), change="variance"),
    "all": lambda: cpga.detect(Y, change="all"),
    "season": lambda: cpga.detect(NOISE + 8 * WAVE * STEP, change="season", period=12),
    "counts": lambda: cpga.detect(Y.round(), family="count", period=12),
    "frame": lambda: cpga.detect(FRAME, outliers=True),
    "steady frame": lambda: cpga.analyze(pd.DataFrame({"a": NOISE, "b": NOISE[::-1]})),
    "each": lambda: cpga.each({"y": SPIKED}),
}
MEMBERS = (
    "changes", "segments", "phases", "outliers", "params", "bse", "level", "fitted", "resid",
    "loglik", "pvalue", "verdict",
)  # fmt: skip


def reported(found):
    result = found["y"] if isinstance(found, cpga.Results) else found
    tables = {name: getattr(result, name) for name in MEMBERS} | {"confint": result.confint(0.9)}
    return {
        name: pd.DataFrame(np.atleast_1d(t) if np.isscalar(t) else t) for name, t in tables.items()
    }


def refuse(*arguments, **keywords):
    raise AssertionError("It was estimated again.")


@pytest.mark.parametrize("name", CALLS)
def test_a_stored_result_is_not_fitted_again(name, monkeypatch):
    found = CALLS[name]()
    before, text, pickled = reported(found), found.to_json(), pickle.dumps(found)
    for model in composite.Composite, counts.CountModel, panel.Panel:
        for method in "fit", "residuals", "linearised":
            monkeypatch.setattr(model, method, refuse)
    monkeypatch.setattr(answer, "pvalue", refuse)
    monkeypatch.setattr(answer.intervals, "weights", refuse)
    for opened in type(found).from_json(text), pickle.loads(pickled):
        for member, table in reported(opened).items():
            pd.testing.assert_frame_equal(table, before[member], check_exact=True, obj=member)
        assert opened.to_json() == text


def test_a_fit_of_another_length_is_refused():
    document = json.loads(cpga.detect(Y).to_json())
    document["numbers"]["fit"]["level"]["repeats"][0] += 1
    with pytest.raises(ValueError, match="damaged: its fit and its series differ in length"):
        cpga.Result.from_json(json.dumps(document))


def test_a_result_is_stored_although_one_of_its_estimates_is_refused(monkeypatch):
    def refuse(model):
        raise ValueError("The model cannot be fitted.")

    monkeypatch.setattr(answer, "pvalue", refuse)
    result = cpga.detect(Y)
    for either in result, cpga.Result.from_json(result.to_json()):
        assert either.changepoints.tolist() == [100]
        with pytest.raises(ValueError, match="cannot be fitted"):
            _ = either.pvalue


def test_a_frames_regime_may_have_values_only_in_a_constant_column():
    frame = pd.DataFrame({"a": Y.mask(np.arange(180) >= 170), "b": 1.0})
    result = cpga.Result.from_json(cpga.detect(frame, known=[MONTHS[175]]).to_json())
    assert result.phases["stop"].tolist() == [100, 175, 180]
    assert np.isfinite(result.changes["level_after"]).all()


def test_a_changing_season_needs_values():
    with pytest.raises(ValueError, match="too short"):
        cpga.ARMAObjective([np.nan] * 3, change="season", period=2)
