import datetime
import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from dateutil import tz

import cpga
from reference import noise, steps

Y = noise(90, 4, [0.3]) + steps(90, [40], [0, 7])
DAYS = pd.date_range("2020-03-01", periods=90, tz="Europe/Paris", name="day")
STORED = Path(__file__).parents[1] / "data/result_format_1.json"
SEARCHES = {
    "array": lambda: cpga.detect(Y),
    "dates": lambda: cpga.detect(pd.Series(Y, DAYS, name="t").drop(DAYS[5]), period=7, ma=(0, 1)),
    "exog": lambda: cpga.detect(np.r_[np.nan, Y[1:]], exog=noise(90, 5), criterion=12),
    "levels": lambda: cpga.detect(
        pd.Series(Y, pd.MultiIndex.from_product([["a", "b"], range(45)]))
    ),
    "all": lambda: cpga.detect(Y, change="all"),
    "islands": lambda: cpga.cptgaisl(cpga.AR1Objective(Y), suggestions=[[40]], pop_size=20),
    "binary": lambda: cpga.binary_ga(cpga.AR1Objective(Y)),
    "custom": lambda: cpga.cptga(
        cpga.CustomObjective(lambda t, k: k["k"] if len(t) else np.inf, 90, orders={"k": (1, 4)}),
        patience=20,
    ),
}


@pytest.mark.parametrize("name", SEARCHES)
def test_round_trips(name):
    result = SEARCHES[name]()
    for copy in cpga.Result.from_json(result.to_json()), pickle.loads(pickle.dumps(result)):
        assert copy.to_json() == result.to_json() and copy.summary() == result.summary()
        assert copy.settings == result.settings and copy.labels.equals(result.labels)
        assert np.array_equal(copy.history, result.history)
        assert all(map(np.array_equal, copy.population, result.population))


def test_format_1_opens_whole():
    """The file is never rewritten: a later format adds its own."""
    stored, result = json.loads(STORED.read_text()), cpga.Result.from_json(STORED.read_text())
    assert result.changepoints.tolist() == [39] and result.labels[0] == DAYS[39]
    assert result.params["shift_1"] == pytest.approx(7, abs=0.7)
    written = json.loads(result.to_json())
    assert all(written[field] == stored[field] for field in stored if "version" not in field)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format_version": 99}, "Upgrade"),
        ({"format": "other"}, "not written by"),
        ({"changepoints": [500]}, "damaged"),
        ({"history": {}}, "damaged"),
    ],
)
def test_unreadable_json(change, cause):
    with pytest.raises(ValueError, match=cause):
        cpga.Result.from_json(json.dumps(json.loads(STORED.read_text()) | change))


@pytest.mark.parametrize(
    "zone",
    [
        tz.tzoffset(None, 19800),
        tz.tzoffset("BRT", -10800),
        datetime.timezone(datetime.timedelta(hours=10), "EST"),
        datetime.timezone(datetime.timedelta(hours=-2)),
        tz.gettz("Europe/Paris"),
        datetime.UTC,
    ],
    ids=str,
)
def test_zones_survive(zone):
    try:
        days = pd.date_range("2020-03-01", periods=90, tz=zone)
    except AttributeError:
        pytest.skip("pandas 2.2 cannot use this zone of dateutil's")
    result = cpga.detect(pd.Series(Y, days))
    copy = cpga.Result.from_json(result.to_json())
    assert list(map(str, copy.fitted.index)) == list(map(str, result.fitted.index))


def test_a_built_in_objective_survives_a_pickle():
    y = noise(80, 1) + steps(80, [30], [0, 3])
    weighted = cpga.ARMAObjective(y, ar=1, trend=True, weights=np.arange(1, 81))
    for objective in weighted, cpga.AR1Objective(y):
        opened = pickle.loads(pickle.dumps(objective))
        assert opened([30]) == objective([30]) and repr(opened) == repr(objective)
