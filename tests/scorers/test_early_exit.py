"""A scorer may give up on a child that cannot beat the worst member. How often is that wrong?"""

import numpy as np
import pytest

from cpga._models.catalogue import model_of
from cpga._runtime import Watch
from cpga._search.compiled import PaperBreeder
from cpga._search.space import Space
from reference import noise, steps


def wrongly_dropped(ar, ma, seed, children):
    """Run the paper's search by hand, with a full fit from many starts beside each quick one."""
    y = noise(1000, seed, ar, ma) + steps(1000, [250, 750], [0, 2, -2])
    model = model_of(y, ar=(0, 3), ma=(0, 3), criterion="bic")
    quick, full = model.scorer(Watch()), model.scorer(Watch())
    breeder = PaperBreeder(Space.of(model, 3, None), 0.95, 0.3, 0.01)
    members = [breeder.offspring(i) for i in range(80)]
    ranked = sorted((quick.attempt(*member, np.inf), member) for member in members)
    rng, wrong = np.random.default_rng(seed), 0
    for i in range(children):
        parents = np.sort(rng.choice(80, 2, replace=False, p=np.arange(79, -1, -1) / 3160))
        child, worst = breeder.offspring(80 + i, *(ranked[j][1] for j in parents)), ranked[-1][0]
        score = quick.attempt(*child, worst)
        if score < worst:
            ranked = sorted([*ranked[:-1], (score, child)])
        else:
            wrong += full.evaluate(*child) < worst - 10
    return wrong / children


@pytest.mark.parametrize(("ar", "ma"), [([0.5], [0.8]), ([0.9], []), ([0.5], []), ([], [-0.6])])
def test_giving_up_is_seldom_wrong(ar, ma):
    assert wrongly_dropped(ar, ma, 0, 1000) <= 0.03


@pytest.mark.parametrize("seed", range(6))
def test_a_fit_that_starts_on_the_ridge_of_a_missed_change_climbs_it(seed):
    y = noise(1000, seed, [0.5], []) + steps(1000, [250, 750], [0, 2, -2])
    model = model_of(y, ar=2, ma=1, criterion="bic")
    quick, child = model.scorer(Watch()), ((750,), (2, 1))
    exact = model.scorer(Watch()).evaluate(*child)
    quick.attempt((), (2, 1), np.inf)  # It leaves a start whose roots stand in for both changes.
    assert quick.attempt(*child, exact + 10) < exact + 10


@pytest.mark.parametrize("orders", [(1, 1), (0, 2), (2, 1)])
def test_a_score_far_behind_the_leader_is_right_to_a_small_share_of_the_gap(orders):
    y = noise(1000, 0, [0.5], [0.8]) + steps(1000, [250, 750], [0, 2, -2])
    model = model_of(y, ar=orders[0], ma=orders[1], criterion="bic")
    quick, full = model.scorer(Watch()), model.scorer(Watch())
    breeder = PaperBreeder(Space.of(model, 3, None), 0.95, 0.3, 0.01)
    leader = quick.attempt((250, 750), orders, np.inf)
    members = [breeder.offspring(i) for i in range(300)]
    rough = np.array([quick.attempt(*member, np.inf) for member in members])
    exact = np.array([full.evaluate(*member) for member in members])
    shares = np.abs(rough - exact) / (exact - leader)
    assert np.median(shares) < 0.01 and shares.max() < 0.05
