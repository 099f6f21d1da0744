import numpy as np
import pytest

import cpga
from reference import noise, steps


@pytest.mark.parametrize(("n", "phi", "size"), [(200, 0, 1.5), (200, 0.5, 2), (1000, 0.8, 2)])
def test_coverage(n, phi, size):
    covered = []
    for seed in range(1000):
        interval = cpga.detect(noise(n, seed, [phi]) + steps(n, [n // 2], [0, size])).confint()
        if len(interval) == 1:
            covered.append(interval["lower"][0] <= n // 2 <= interval["upper"][0])
    assert 0.93 <= np.mean(covered) <= 0.98


@pytest.mark.parametrize(
    "model",
    [{}, {"ma": 1}, {"trend": True}, {"period": 4}]
    + [{"change": change} for change in ("trend", "variance", "meanvar", "all")],
)
def test_every_model_has_nested_reproducible_intervals(model):
    y = noise(400, 2, [0.4]) * steps(400, [200], [1, 3 if "change" in model else 1])
    y += steps(400, [200], [0, 0 if model == {"change": "variance"} else 6])
    result = cpga.detect(y, **model)
    narrow, wide = result.confint(0.5), result.confint(0.999)
    assert len(wide) and (wide["lower"] <= narrow["lower"]).all()
    assert narrow.eval("lower <= changepoint <= upper").all()
    assert (narrow["upper"] <= wide["upper"]).all()
    assert wide.equals(cpga.detect(y, **model).confint(0.999))


def test_autocorrelation_widens_intervals():
    def width(phi):
        series = (noise(1000, s, [phi]) * np.sqrt(1 - phi**2) for s in range(30))
        tables = [cpga.detect(y + steps(1000, [500], [0, 1.2])).confint() for y in series]
        return np.median([table.eval("upper - lower")[0] for table in tables])

    assert width(0.6) > 2 * width(0)


def test_labels_and_evidence(nile):
    result, objective = cpga.detect(nile), cpga.ARMAObjective(nile)
    row = result.confint().iloc[0]
    assert [row["lower_label"], row["upper_label"]] == [1870 + row["lower"], 1870 + row["upper"]]
    assert result.changes["evidence"][0] == pytest.approx(objective([]) - objective([28]))
    with pytest.raises(ValueError, match="between 0 and 1"):
        result.confint(95)


def test_coverage_where_several_changes_are_weak():
    truth, covered = np.array([50, 100, 150]), []
    for seed in range(1000):
        result = cpga.detect(noise(200, seed, [0.5]) + steps(200, truth, [0, 2, 0, 2]))
        if len(result.changepoints) == 3:
            interval = result.confint()
            covered.append((interval["lower"] <= truth) & (truth <= interval["upper"]))
    assert 0.93 <= np.mean(covered) <= 0.98
