"""What it takes to open a result from before format 5, which stored no `numbers`.

Each version only added fields to the one before, so documents.py reads them all.
Version 2 added `analysis`, `extras`, more arguments, and zones as offsets.
Version 3 added the setting `known`, each change's p-value, uneven times and changes of season.
Version 4 added each change's kind and evidence, the verdict, `holidays`, and a custom objective's
`series`, evidence and profiles.

Old pickles also name Result._assemble, _result/results.py, _objectives/builtin.py, Series and
Outcome, so those stay where they are.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from cpga._checks import Chromosome, Range
from cpga._inference.answer import Answer
from cpga._inference.custom import CustomAnswer
from cpga._inference.level.fitting import fit_line, outline_of_fit
from cpga._inference.level.line import Line
from cpga._inference.numbers import Numbers
from cpga._models.arguments.given import Given
from cpga._models.data.stored import Stored
from cpga._models.fits.fit import Sizes
from cpga._models.model import Model
from cpga._prediction.structural import MAX_CHANGES, Structural, rows_at
from cpga._search.analysis import Analysis
from cpga._search.outcome import Outcome
from cpga._search.settings import SearchSettings
from cpga._series import Series

NEGLIGIBLE_LOG_RATIO = 3  # of the grid's components that were averaged


def _coefficients(structural: Structural) -> Sizes:
    """Each step's, and the seasonally adjusted level from which it starts."""
    space, used = structural.space, np.append(structural.identified, True)
    centres = np.array([one.coefficients for one in space.components])
    variances = np.array(
        [one.sigma2 * np.abs(one.covariance.diagonal()) for one in space.components]
    )
    means, errors = np.zeros(len(used)), np.full(len(used), np.nan)
    means[used] = space.weights @ centres
    errors[used] = np.sqrt(space.weights @ (variances + (centres - means[used]) ** 2))
    means, errors = means / structural.sizes_of_columns, errors / structural.sizes_of_columns

    rows = structural.positions.searchsorted([start for start, _ in structural.ramps]) + 1
    steps = slice(1, 1 + len(rows))
    x = structural.design(rows_at(structural.stored, structural.positions[rows]))
    x[:, 1 + 2 * len(rows) + len(structural.fit.exog) : -1] = 0  # the cycles
    np.fill_diagonal(x[:, steps], 0)
    before, size, se = x @ means, means[steps], errors[steps]
    for weight, one in zip(space.weights, space.components, strict=True):
        resid = space.y - space.rows.x @ one.coefficients
        before += weight * space.filter(resid[:, None], space.rows, one.variances).levels[rows]
    if structural.logarithmic:
        before = np.exp(before)
        size, se = before * np.expm1(size), before * np.exp(size) * se
    return Sizes(structural.unit * before, structural.unit * size, structural.unit * se)


def _reported_sizes(answer: Answer) -> Sizes:
    """In format 4, analyze's were the coefficients of its steps in the predictive model.

    The fit's own stood for changes that are no shifts, among very many changes, and before that.
    """
    model, shapes, own = answer.model, answer.shapes, answer.estimates.sizes
    is_shift = ~np.isin(answer.kinds, ["slope", "variance"])
    if answer.analysis.kinds is None or model.spec.change in ("slope", "variance"):
        return own
    if not is_shift.any() or len(shapes) > MAX_CHANGES:
        return own
    given, best, n = Given.of(answer.analysis.given or {}), answer.outcome.best, model.size
    structural = Structural(model, best, shapes, given, n, n, negligible=NEGLIGIBLE_LOG_RATIO)
    if not structural.is_long_enough:
        return own
    predicted = _coefficients(structural)
    usable = is_shift & np.isfinite(predicted.se)
    return Sizes(*(np.where(usable, new, old) for new, old in zip(predicted, own, strict=True)))


def _line_through_sizes(answer: Answer, sizes: np.ndarray) -> Line:
    """These results have no line. They get the one whose jumps have the sizes that they gave."""
    model, outline = answer.model, outline_of_fit(answer.model, answer.changepoints)
    jumps = np.array([False, *(turn.jumps for turn in outline.turns)])
    offsets = np.cumsum(np.append(0, sizes) * jumps)
    regimes = answer.changepoints.searchsorted(np.arange(model.n), "right")
    continuous = replace(outline, turns=[turn._replace(jumps=False) for turn in outline.turns])
    rest = answer.estimates.adjusted - offsets[regimes]
    line = fit_line(model.stored.series, rest, np.ones(model.n), continuous, False)
    return replace(line, jumps=jumps, levels=line.levels + offsets[:, None])


def upgraded(answer: Answer) -> Answer:
    """An old result of analyze, with the numbers that its release gave. Others stay as they are."""
    analysis, numbers = answer.analysis, answer.numbers
    if not answer.is_analysis or analysis.line is not None or numbers.fit is not None:
        return answer
    if share := analysis.retired.get("share"):  # Format 2 gave each family a share of alpha.
        most = 1 if analysis.pvalue is None else analysis.pvalue
        numbers = Numbers(pvalue=float(min(most, answer.pvalue / share)))
    if not answer.model.stored.names:
        sizes = _reported_sizes(answer)
        numbers = replace(numbers, sizes=sizes, line=_line_through_sizes(answer, sizes.size))
    return replace(answer, numbers=numbers)


def upgraded_data(stored: Stored, version: int) -> Stored:
    """Until format 3, the dispersion of counts was estimated by moments."""
    if version <= 2 and stored.spec.family == "count":
        return stored.with_learned(moment_dispersion=True)
    return stored


def from_pickle(
    n: int, ranges: dict[str, Range], model: Model | None, old: Any, y: Series | None = None
) -> Answer:
    """`old` is an Outcome whose fields are plain data, and which may lack the analysis."""
    parsed = {
        "best": Chromosome(*old.best),
        "settings": SearchSettings.from_dict(old.settings),
        "analysis": Analysis.from_dict(vars(old).get("analysis")),
    }
    outcome = Outcome(**vars(old) | parsed)
    if model is None:
        return CustomAnswer(n, ranges, None, outcome, None, y)
    return upgraded(Answer(n, ranges, model, outcome))
