"""The basis of a trend and cycles is kept for the next series, and must go only to one like it."""

import numpy as np
import pandas as pd
import pytest

import cpga

STEPS = np.arange(120)


@pytest.mark.parametrize("kind", ["regular", "missing values", "absent rows"])
def test_a_fit_is_least_squares_after_that_of_a_regular_series_as_long(kind):
    rng = np.random.default_rng(0)
    model = {"trend": True, "period": 12, "harmonics": 1, "ar": 0, "max_changepoints": 0}
    cpga.detect(rng.normal(size=120), **model)
    t = STEPS + 5 * (STEPS > 50) * (kind == "absent rows")
    y = pd.Series(rng.normal(size=120), pd.period_range("2000-01", periods=125, freq="M")[t])
    if kind == "missing values":
        y.iloc[20:27] = np.nan
    x = np.column_stack([np.ones(120), t, np.cos(t * np.pi / 6), np.sin(t * np.pi / 6)])
    seen = y.notna().to_numpy()
    expected = x[seen] @ np.linalg.lstsq(x[seen], y[seen])[0]
    assert cpga.detect(y, **model).fitted[seen].to_numpy() == pytest.approx(expected)
