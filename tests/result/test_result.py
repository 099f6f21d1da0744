import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot as plt
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.stattools import acf, adfuller, pacf

import cpga
from cpga._inference.diagnostics import dickey_fuller
from reference import noise, steps

Y = noise(300, 3, [0.5]) + steps(300, [100, 210], [1, 8, 2])
RESULT = cpga.detect(Y, ar=1)


def test_tables():
    assert RESULT.chromosome.tolist() == [2, 100, 210, 301]
    regimes = RESULT.segments
    assert regimes[["start", "stop"]].to_numpy().tolist() == [[0, 100], [100, 210], [210, 300]]
    assert regimes["level"].to_numpy() == pytest.approx(RESULT.fitted[[0, 100, 210]])
    assert RESULT.changes["size"].to_numpy() == pytest.approx(np.diff(regimes["level"]))
    assert RESULT.changes["size_se"][0] == pytest.approx(RESULT.bse["shift_1"])
    assert RESULT.fitted + RESULT.resid == pytest.approx(Y)


def test_nothing_can_be_changed():
    y = Y.copy()
    result = cpga.detect(y, ar=1)
    y[:] = 0
    with pytest.raises(AttributeError, match="immutable"):
        result.score = 0
    with pytest.raises(ValueError, match="read-only"):
        result.changepoints[0] = 1
    result.orders["ar"] = result.settings["seed"] = result.fitted[0] = 9
    assert result.summary() == RESULT.summary() and result.fitted[0] == RESULT.fitted[0]


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize("n", [6, 15, 40, 300, 21_000])
def test_the_unit_root_test_matches_statsmodels(n):
    options = {"maxlag": 12, "autolag": None} if n > 20_000 else {}
    for seed, ar in enumerate([[0], [0.5, 0.3], [0.9], [0.99], [1.2, -0.201], [0.9999]]):
        y = cpga.ts_sim(n, ar=ar, seed=seed)
        assert dickey_fuller(y) == pytest.approx(tuple(adfuller(y, **options))[:2], abs=1e-7)
    assert np.isnan([dickey_fuller(y) for y in (np.ones(n), np.arange(1.0 * n), y[:3])]).all()


def test_diagnostics_match_statsmodels():
    found = RESULT.diagnostics(10)
    peer = ARIMA(RESULT.resid, order=(1, 0, 0), trend="n").filter(RESULT.params[["ar1", "sigma2"]])
    innovations = peer.standardized_forecasts_error[0]
    assert found.innovations == pytest.approx(innovations)
    assert found.acf.to_numpy() == pytest.approx(acf(innovations, nlags=10))
    assert found.pacf.to_numpy() == pytest.approx(pacf(innovations, 10, method="ywm"))
    box = acorr_ljungbox(innovations, [10], model_df=1).iloc[0].tolist()
    assert found.ljung_box.loc[10].tolist() == pytest.approx(box)
    assert found.unit_root.loc["residuals", "statistic"] == pytest.approx(adfuller(RESULT.resid)[0])


def test_the_plot_marks_changes_and_intervals():
    ax = plt.subplots()[1]
    assert RESULT.plot(ax) is ax
    assert [line.get_xdata()[0] for line in ax.lines[2:]] == [100, 210]
    assert len(ax.patches) == 2 and ax.get_xlabel() and ax.get_ylabel()
    assert len(RESULT.plot_diagnostics().axes) == 4


@pytest.mark.parametrize("change", ["mean", "trend", "variance", "meanvar", "all"])
@pytest.mark.parametrize("y", [Y[:60], np.full(60, 2.0)])
def test_everything_works_with_no_changepoint(change, y):
    result = cpga.detect(pd.Series(y, pd.period_range("2000", periods=60, freq="M")), change=change)
    assert result.confint().empty and result.changes.empty and len(result.segments) == 1
    assert result.summary().startswith("No changepoints") and "Ljung" in repr(result.diagnostics())
    result.plot().figure.canvas.draw()
    result.plot_diagnostics().canvas.draw()


def test_users_text_stays_text():
    name = r"<script>x</script> $\nosuch{$"
    y = pd.Series(Y, pd.Index([f"{name}{i}" for i in range(300)], name=name), name=name)
    result = cpga.detect(y, exog=pd.Series(noise(300, 9), y.index, name=name))
    assert "<script>" not in result._repr_html_() and "&lt;script&gt;" in result._repr_html_()
    ax = result.plot()
    ax.figure.canvas.draw()  # would raise if the name were read as mathematics
    assert ax.get_ylabel() == name
