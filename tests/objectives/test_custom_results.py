"""What comes back from a user's objective, and the probabilities of any."""

import pickle
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import cpga
from reference import assert_rate_at_least, generators, noise, steps

Y = pd.Series(noise(150, 0) + steps(150, [50, 110], [0, 1.5, -1]), range(1850, 2000), name="flow")


def as_custom(objective, **more):
    return cpga.CustomObjective(
        lambda changepoints, _: objective(changepoints), objective.n, **more
    )


def test_it_has_the_built_ins_evidence_and_intervals_and_they_are_stored(tmp_path):
    built_in = cpga.ARMAObjective(Y, ar=0, criterion="bic")
    ours, result = (
        cpga.cptga(built_in, min_dist=3),
        cpga.cptga(as_custom(built_in, y=Y), min_dist=3),
    )
    for copy in result, cpga.Result.from_json(result.to_json()), pickle.loads(pickle.dumps(result)):
        assert copy.labels.equals(ours.labels)
        assert copy.changes["evidence"].tolist() == pytest.approx(ours.changes["evidence"].tolist())
        assert copy.confint().to_numpy() == pytest.approx(ours.confint().to_numpy(), abs=1)
        assert copy.segments["mean"].tolist() == pytest.approx(ours.segments["level"].tolist())
        assert copy.plot().lines[0].get_ydata() == pytest.approx(Y.to_numpy())
        copy.to_html(tmp_path / "page.html")
        assert "<img" in (tmp_path / "page.html").read_text() and "1899" in copy.summary()
    with pytest.raises(AttributeError, match="stored result does not hold"):
        copy.probabilities()


def test_intervals_cover_without_the_series():
    covered = []
    for rng in generators(100):
        y = rng.normal(size=200) + steps(200, [80], [0, 1.2])
        objective = as_custom(cpga.ARMAObjective(y, ar=0, criterion="bic"))
        interval = cpga.cptga(objective, n_changepoints=1, pop_size=10, patience=50).confint()
        covered.append(interval["lower"][0] <= 80 <= interval["upper"][0])
    assert_rate_at_least(covered, 0.95)


def test_categories_give_labels_too():
    y = pd.Series(list("aaaaaaaaaabbbbbbbbbb"), range(1980, 2000))
    objective = cpga.CustomObjective(lambda tau, _: abs(sum(tau) - 10) + len(tau), 20, y=y)
    assert objective.fit([10]).labels.tolist() == [1989]
    with pytest.raises(ValueError, match="y has 20 values, but n is 21"):
        cpga.CustomObjective(len, 21, y=y)


def test_a_fit_at_given_changepoints_takes_the_best_orders():
    objective = cpga.ARMAObjective(noise(300, 1, [0.7]), ar=(0, 2))
    result = objective.fit([100])
    assert result.changepoints.tolist() == [100]
    assert result.score == min(objective([100], {"ar": p}) for p in range(3))
    assert objective.fit([100], {"ar": 0}).orders["ar"] == 0
    assert cpga.Result.from_json(result.to_json()).summary() == result.summary()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("custom", [False, True])
def test_probabilities_against_enumeration(seed, custom):
    y = noise(14, seed) + steps(14, [5, 9], [0, 2, 0])
    built_in = cpga.ARMAObjective(y, ar=(0, 1), criterion="bic")
    objective = cpga.CustomObjective(built_in, 14, orders={"ar": (0, 1)}) if custom else built_in
    by_position, by_number = np.zeros(13), np.zeros(5)
    for m in range(5):
        for tau in combinations(range(2, 13), m):
            if np.diff(tau).min(initial=2) >= 2:
                weight = sum(np.exp(-built_in(tau, {"ar": p}) / 2) for p in (0, 1))
                by_position[np.array(tau, dtype=int) - 1] += weight
                by_number[m] += weight
    result = cpga.cptga(objective, min_dist=2, max_changepoints=4)
    found = result.probabilities()
    assert found.by_position.to_numpy() == pytest.approx(by_position / by_number.sum(), abs=0.03)
    numbers = found.by_number.reindex(range(5), fill_value=0).to_numpy()
    assert numbers == pytest.approx(by_number / by_number.sum(), abs=0.03)
    assert result.probabilities().by_position.equals(found.by_position)


def test_chains_that_disagree_get_a_warning():
    def two_wells(changepoints, _):
        return min(
            1e3 * len(set(changepoints) ^ well) for well in ({5, 20, 40}, set(range(3, 60, 7)))
        )

    objective = cpga.CustomObjective(two_wells, 70)
    result = cpga.cptga(objective, suggestions=[[5, 20, 40], list(range(3, 60, 7))], patience=20)
    with pytest.warns(cpga.ChangepointWarning, match="chains disagree"):
        result.probabilities(n_steps=2000)


def test_a_known_change_is_certain_and_the_plot_shows_the_chances():
    found = cpga.detect(Y, known=[1870], ar=0).probabilities()
    assert found.by_position[20] == 1 and found.by_number.idxmax() == 3
    assert found.by_position.sum() == pytest.approx(found.by_number @ found.by_number.index)
    bars = found.plot().axes[1].patches
    assert sum(bar.get_height() for bar in bars) == pytest.approx(1, abs=0.01)
