import json

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.arima.model import ARIMA

import cpga
from cpga._cli import main
from reference import noise, steps

Y = pd.Series(noise(200, 1, [0.5]) + steps(200, [80], [0, 4]), range(1800, 2000), name="y")
MODELS = {"none & 5%": {"max_changepoints": 0}, "shifts": {}}


def test_a_row_is_the_likelihood_of_statsmodels_and_its_bic():
    row = cpga.compare(Y, criterion="bic").table.loc["line, AR(2)"]
    theirs = ARIMA(Y.to_numpy(), order=(2, 0, 0), trend="ct").fit()
    assert (row["loglik"], row["score"]) == pytest.approx((theirs.llf, theirs.bic), abs=0.01)
    assert row["n_parameters"] == len(theirs.params)


def test_the_true_model_is_usually_the_best():
    series = (noise(200, seed, [0.5]) + steps(200, [80], [0, 4]) for seed in range(20))
    assert sum(cpga.compare(y).table.index[0] == "mean shifts, AR(1)" for y in series) >= 16


def test_the_views_agree_with_the_table():
    comparison = cpga.compare(Y, MODELS, ar=1)
    assert comparison.best is comparison.results["shifts"]
    assert comparison.table["changepoints"].tolist() == [(80,), ()]
    assert (
        r"none \& 5\% & none & 3" in comparison.to_latex()
        and "shifts & 1880" in comparison.to_latex()
    )
    above, below = comparison.plot().axes
    assert np.allclose(above.lines[1].get_ydata(), comparison.best.fitted)
    assert [bar.get_width() for bar in below.patches] == comparison.table["delta"].tolist()


@pytest.mark.parametrize(
    "other",
    [
        {"criterion": "bic"},
        {"d": 1},
        {"family": "count"},
        {"transform": "rank"},
        {"outliers": True},
    ],
)
def test_scores_that_cannot_be_compared_are_refused(other):
    with pytest.raises(ValueError, match="'a' and 'b' cannot be compared"):
        cpga.compare(Y, {"a": {}, "b": other})


def test_the_command_writes_the_table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Y.rename_axis("year").to_csv("y.csv")
    files = ["--csv", "m.csv", "--latex", "m.tex", "--plot", "m.png"]
    assert main(["compare", "y.csv", "--models", json.dumps(MODELS), "--ar", "1", *files]) == 0
    expected = cpga.compare(Y, MODELS, ar=1)
    assert pd.read_csv("m.csv")["score"].tolist() == pytest.approx(expected.table["score"].tolist())
    assert (tmp_path / "m.tex").read_text() == expected.to_latex()
