"""Mistakes in a call are refused with their cause."""

import numpy as np
import pandas as pd
import pytest

import cpga
from reference import noise

Y, X = noise(60, 0), pd.DataFrame({"price": noise(60, 1)})
TABLE = pd.DataFrame({"shop": np.repeat(["a", "b"], 30), "sales": Y})
STATIONS = pd.DataFrame({name: noise(120, seed) for seed, name in enumerate("abcd")})

MISTAKES = {
    "alpha must be above 0": lambda: cpga.analyze(Y, alpha=0),
    "trend must be True or False": lambda: cpga.detect(Y, trend="yes"),
    "is an empty": lambda: cpga.detect(Y, ar=(3, 1)),
    "contradict each other": lambda: cpga.detect(Y, n_changepoints=1, min_shift=1),
    "n_changepoints=50": lambda: cpga.detect(Y, n_changepoints=50),
    "exposure is for counts": lambda: cpga.detect(Y, exposure=np.ones(60)),
    "takes one series": lambda: cpga.detect(STATIONS.abs().round(), family="count"),
    "needs the period": lambda: cpga.detect(Y, periodic=True),
    "exog has 50 rows, but y has 60": lambda: cpga.detect(Y, exog=X[:50].to_numpy()),
    "two columns named": lambda: cpga.detect(STATIONS[["a", "a"]]),
    "collinear": lambda: cpga.detect(Y, change="trend", exog=np.arange(60)),
    "leave criterion out": lambda: cpga.penalty_path(Y, criterion="bic"),
    "leave known out": lambda: cpga.penalty_path(Y, known=[20]),
    "by needs a DataFrame": lambda: cpga.each(Y, by="shop"),
    "no column 'store'": lambda: cpga.each(TABLE, by="store"),
    "chromosomes is missing": lambda: cpga.segment(Y, [None, *"1" * 59]),
    "coordinates has none": lambda: cpga.homogenize(STATIONS, coordinates={"a": (0, 0)}),
    "has no regressors": lambda: cpga.detect(Y).forecast(3, exog=X[:3]),
    "no column 'price'": lambda: cpga.detect(Y, exog=X).forecast(3, exog=STATIONS[:3]),
    "for one series": lambda: cpga.detect(STATIONS).diagnostics(),
}


@pytest.mark.parametrize("cause", MISTAKES)
def test_the_error_names_the_cause(cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        MISTAKES[cause]()
