"""What the summary and the plot of analyze say."""

import re

import numpy as np
import pandas as pd
import pytest

import cpga
from reference import assert_rate_at_least, generators, noise, steps


def words(result):
    return " ".join(result.summary().split())


def test_the_three_verdicts():
    makers = {
        "steady": lambda rng: rng.normal(size=300) + np.arange(300) / 50,
        "wanders": lambda rng: rng.normal(size=300).cumsum(),
        "changes": lambda rng: rng.normal(size=300) + steps(300, [150], [0, 3]),
    }
    for verdict, make in makers.items():
        results = [cpga.analyze(make(rng)) for rng in generators(20)]
        assert_rate_at_least([result.verdict == verdict for result in results], 0.9)
        for result in results[:5]:
            assert not words(result).startswith("No change")  # The steady ones have a trend.
            assert result.verdict != "steady" or len(result.phases) == 1
            assert len(result.summary().splitlines()) <= 32 and "nan" not in words(result)


def test_counts_that_start_from_nothing_or_stop_for_good():
    counts = np.random.default_rng(0).poisson(steps(200, [80], [0, 10]))
    assert re.match(
        r"At position 80, the series rises from 0 to [\d.]+\. ", words(cpga.analyze(counts))
    )
    assert "to 0 (-100%)" in words(cpga.analyze(counts[::-1]))


@pytest.mark.parametrize(("name", "level"), [(None, 288), ("Temp (°C)", 12), ("tas", 5), (None, 1)])
def test_no_percentage_where_zero_is_arbitrary(name, level):
    y = pd.Series(level + noise(200, 0) / 4 + steps(200, [100], [0, -3]), name=name)
    opening = words(cpga.analyze(y)).split(". ")[0]
    assert "falls" in opening and "%" not in opening


def test_a_rise_that_fades_back_is_one_event():
    bump = 30 * np.clip(1 - (np.arange(400) - 150) / 80, 0, 1) * (np.arange(400) >= 150)
    told = [words(cpga.analyze(50 + bump + rng.normal(size=400))) for rng in generators(30)]
    pattern = (
        r"At position 150, the series rises [^A]*, and falls back to (49|50)\.\d by position 2"
    )
    assert_rate_at_least([bool(re.match(pattern, text)) for text in told], 0.9)


def test_evidence_and_pvalue_are_one_account():
    changes = cpga.analyze(noise(300, 0) + steps(300, [100, 200], [0, 1.2, 6])).changes
    expected = np.maximum(0.001, 0.05 * np.exp(-changes["evidence"] / 2))
    assert len(changes) and changes["pvalue"].tolist() == pytest.approx(expected.tolist(), rel=0.1)


def test_slopes_have_one_unit():
    y = noise(1000, 0) + np.maximum(0, np.arange(1000) - 500) / 20
    text = words(cpga.analyze(pd.Series(y, pd.date_range("2020", periods=1000))))
    assert "slope change a year" in text and re.search(r"or \+1[78]\.\d a year", text)


def test_counts_with_an_exposure_are_shown_as_rates():
    exposure = steps(300, [100], [500, 1000])
    counts = np.random.default_rng(0).poisson(exposure * steps(300, [200], [0.2, 0.4]))
    result = cpga.analyze(counts, exposure=exposure)
    assert result.phases["from"].tolist() == pytest.approx([0.2, 0.4], rel=0.05)
    assert result.plot().get_ylim()[1] < 1
