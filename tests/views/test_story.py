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
            assert words(result).startswith("No change") == (result.verdict == "steady")
            assert result.verdict != "steady" or len(result.phases) == 1
            assert len(result.summary().splitlines()) <= 32 and "nan" not in words(result)


def test_a_shift_half_as_large_again_as_the_one_that_the_summary_names_is_found():
    found = []
    for rng in generators(10):
        y = rng.normal(size=200)
        if size := re.search(r"shift of about ([\d.]+)", words(cpga.analyze(y))):
            shifted = y + steps(200, [100], [0, 1.5 * float(size[1])])
            found.append(cpga.analyze(shifted).verdict == "changes")
    assert len(found) >= 7 and all(found)


def test_the_summary_names_d_0_where_it_would_change_the_verdict():
    named = 0
    for rng in generators(20):
        y = rng.normal(size=30) + steps(30, [15], [0, 2])
        differs = cpga.analyze(y).verdict != "changes" == cpga.analyze(y, d=0).verdict
        assert ("d=0" in words(cpga.analyze(y))) == differs
        named += differs
    assert named > 0


def test_evidence_and_pvalue_are_one_account():
    changes = cpga.analyze(noise(300, 0) + steps(300, [100, 200], [0, 1.2, 6])).changes
    expected = np.maximum(0.001, 0.05 * np.exp(-changes["evidence"] / 2))
    assert len(changes) and changes["pvalue"].tolist() == pytest.approx(expected.tolist(), rel=0.1)


def test_slopes_have_one_unit():
    y = noise(1000, 0) + np.maximum(0, np.arange(1000) - 500) / 20
    text = words(cpga.analyze(pd.Series(y, pd.date_range("2020", periods=1000))))
    assert "slope change a year" in text and re.search(r"to \+1[78]\.\d a year", text)


def test_counts_with_an_exposure_are_shown_as_rates():
    exposure = steps(300, [100], [500, 1000])
    counts = np.random.default_rng(0).poisson(exposure * steps(300, [200], [0.2, 0.4]))
    result = cpga.analyze(counts, exposure=exposure)
    assert result.phases["from"].tolist() == pytest.approx([0.2, 0.4], rel=0.05)
    assert result.plot().get_ylim()[1] < 1
