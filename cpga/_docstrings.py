"""The text that several public docstrings share, and the decorator that puts it in them."""

import inspect
import textwrap
from collections.abc import Callable
from string import Template
from typing import Any, TypeVar

Documented = TypeVar("Documented", bound=Callable[..., Any])
ORDER = "int or (int, int)"

ONE_SERIES = (
    "array_like, Series, one-column DataFrame or DataArray",
    "The series. Missing values, and dates absent from a regular index, are gaps.",
)

# By name, each parameter's type and description. Its default comes from the signature.
PARAMETERS = {
    "y": (
        "array_like, Series, DataFrame or DataArray",
        "The series. An index, a column of dates or a coordinate gives its times, which may be "
        "uneven. Missing values, and dates absent from a regular index, are gaps. Several columns "
        "of values share their changepoints, and a change may touch only some of them.",
    ),
    "change": (
        '{"mean", "trend", "slope", "regression", "season", "variance", "meanvar", "all"}',
        "What differs between regimes: the level; level and slope; the slope of a continuous "
        "line; the level and the coefficients of `exog`; the level and the cycles' shape; the "
        "innovation variance; level and variance; or level, variance and autoregression.",
    ),
    "trend": ("bool", "Add one slope that all regimes share."),
    "period": (
        "float, tuple of float or None",
        "Add cycles of these lengths, in steps; or in days, at uneven dates. One whole period of "
        "up to 401 steps gets a mean for each season, unless `harmonics` is given.",
    ),
    "harmonics": (
        "int, tuple of int or None",
        "How many sine and cosine pairs shape each cycle. None gives seasonal means where "
        "`period` allows them, and otherwise 3 pairs.",
    ),
    "exog": ("array_like or DataFrame", "Regressors, with a row for each value of the series."),
    "holidays": (
        "str, list of dates or dict",
        'A country\'s code such as "US", for the package `holidays`; or dates; or dates by the '
        "name of their holiday. Each holiday becomes a regressor, in forecasts too.",
    ),
    "ar": (ORDER, "The errors' AR order: fixed, or searched with both ends included."),
    "ma": (ORDER, "The errors' MA order: fixed, or searched with both ends included."),
    "d": ("{0, 1}", "With 1, the errors are a random walk whose steps are ARMA."),
    "outliers": (
        "bool",
        "Set aside the values that Hampel's filter flags, so they make no regime.",
    ),
    "transform": (
        '{"log", "rank"}',
        "The scale of the fit, or None for the data's own. Regimes, changes and fitted values are "
        "always in the data's units.",
    ),
    "min_shift": (
        "float or str",
        "The smallest change of level to report: in the data's units, or as a share of the level "
        'before, such as "5%".',
    ),
    "weights": (
        "array_like",
        "Each value's relative precision: 1 over its variance. A weight of 0 makes a gap.",
    ),
    "periodic": ("bool", "Let the errors' variance and AR coefficients follow the `period`."),
    "family": (
        '{"gaussian", "count"}',
        '"count" finds changes in the rate of events, allowing for overdispersion and dependence.',
    ),
    "exposure": ("array_like", "What each count is out of, such as days or people."),
    "criterion": (
        '{"mbic", "bic", "mdl"} or float',
        "The penalty. A number is the penalty for each changepoint, in units of -2 log L.",
    ),
    "min_dist": (
        "int",
        "The minimum number of observed values in a regime. By default it is the model's own.",
    ),
    "max_changepoints": ("int", "The most changepoints to search for. Known ones do not count."),
    "n_changepoints": ("int", "Search for exactly this many changepoints."),
    "known": (
        "list of int or of labels",
        "Changes that are always in the fit, and pay no penalty for a search. Each is the label "
        "of the first value after the change, or its position if the series has no index. With "
        "``max_changepoints=0`` the fit is an interrupted time series.",
    ),
    "alpha": ("float", "A change is reported only if its p-value is at most this."),
    "seed": (
        "int or None",
        "One seed gives one result, whatever `n_jobs`. None draws a seed, and records it.",
    ),
    "n_jobs": ("int", "The most cores to use, or -1 for all. It changes no result."),
    "progress": ('"auto" or bool', '"auto" shows a bar on a terminal, if the work is slow.'),
    "objective": (
        "ARMAObjective, AR1Objective, RegimeObjective, CustomObjective or cpga.kernel.Kernel",
        "The score to minimise.",
    ),
    "operators": (
        '{"refined", "paper", "amoc"} or Operators',
        '"refined" adds local moves and good starting members. "paper" behaves as the R package '
        'does. "amoc" looks for exactly one changepoint, in the middle 90% of the series.',
    ),
    "pop_size": ("int", "The number of members, on all islands together."),
    "n_islands": ("int", "The number of islands, among which `pop_size` is divided."),
    "migration_interval": ("int", "The number of generations between migrations."),
    "max_migrations": ("int", "Stop after this many migrations."),
    "p_crossover": ("float", "The chance that a child comes from crossover."),
    "p_mutation": ("float", "The chance that a child mutates."),
    "p_changepoint": (
        "float",
        "The chance that a position is a changepoint in a random member. By default it is 10 / n, "
        "and at most 0.25.",
    ),
    "max_generations": ("int", "Stop after this many generations."),
    "patience": (
        "int",
        "Stop after this many generations with no gain above `tol`. The `patience` of `cptgaisl` "
        "counts migrations instead, as the R package's does.",
    ),
    "tol": ("float", "The smallest fall of the score that counts as a gain."),
    "suggestions": (
        "list or Result",
        "Members to start from: each is changepoints, a pair ``(changepoints, orders)``, a "
        "chromosome of `Result.population`, or a `Result`. A `Result` alone resumes its search.",
    ),
    "candidates": ("list of int", "The only positions at which a changepoint may lie."),
    "max_evaluations": ("int", "Stop before the objective has been called more often than this."),
    "callback": (
        "callable",
        "It receives a `State` after each generation, or with islands after each migration. "
        "Returning True stops the search.",
    ),
    "path": ("str or path", "The file to write."),
    "ax": ("matplotlib.axes.Axes", "Where to draw. By default a new figure is made."),
    "level": ("float", "The intervals' coverage."),
    "changepoint": (
        "int or label",
        "One of `changepoints`, or the label of the first value after the change.",
    ),
    "until": (
        "label",
        "The window's last label. By default it runs to the next change, or from a known date "
        "to the next known date.",
    ),
    "controls": (
        "DataFrame or 2-D array",
        "Series with the same rows that the change did not touch. There may be more of them than "
        "there are values. Their best mixture before the date says what would have happened.",
    ),
    "new": (
        "array_like, Series or frame",
        "The new values. Those that the fit already has are matched by their dates and left out.",
    ),
    "horizon": (
        "int",
        "How many new values the chance of a false alarm is for: by default, as many as were "
        "fitted.",
    ),
    "direction": ('{"both", "up", "down"}', "Which shifts to watch for."),
    "lags": ("int", "The highest lag. By default it is about 10 log10(n)."),
    "text": ("str or bytes", "What `to_json` returned, in this release or an earlier one."),
}

PASSAGES = {
    "raises": "Raises\n------\nValueError\n    If the data or an argument cannot be used, or two "
    "arguments do not go together.\nTypeError\n    If an argument has the wrong type.",
    "raises_reading": "Raises\n------\nValueError\n    If the file cannot be read, or leaves its "
    "reading open. The message names the remedy.\nOSError\n    If the file cannot be opened.",
    "warns": "Warns\n-----\nChangepointWarning\n    If the data or the answer deserve a second "
    "look. The message says what to try.",
    "returns_result": "Returns\n-------\nResult\n    The changepoints, and the fit at them.",
    "returns_summary": "Returns\n-------\nSummary\n    Text, which a notebook shows as HTML.",
    "returns_axes": "Returns\n-------\nmatplotlib.axes.Axes\n    The axes that were drawn on.",
    "returns_figure": "Returns\n-------\nmatplotlib.figure.Figure\n    A new figure.",
    "returns_json": "Returns\n-------\nstr\n    JSON, which `from_json` reads.",
    "li_lu": "Li and Lu, changepointGA: An R package for fast changepoint detection via genetic\n"
    "algorithms.",
    "mbic": "Zhang and Siegmund (2007), A modified Bayes information criterion with applications\n"
    "to the analysis of comparative genomic hybridization data, Biometrics 63.",
    "moving_sums": "Eichinger and Kirch (2018), A MOSUM procedure for the estimation of multiple\n"
    "random change points, Bernoulli 24.",
}


def _entry(parameter: inspect.Parameter, kind: str, description: str) -> str:
    default = parameter.default
    if kind.startswith("{") and default in ("auto", None):  # The first choice is the default.
        kind = "{" + ('"auto"' if default else "None") + ", " + kind[1:]
    if default is None:
        kind += ", optional"
    elif default is not parameter.empty:
        kind += f", default {default!r}".replace("'", '"')
    stars = "**" if parameter.kind is parameter.VAR_KEYWORD else ""
    body = textwrap.fill(description, 88, initial_indent="    ", subsequent_indent="    ")
    return f"{stars}{parameter.name} : {kind}\n{body}"


def documented(**own: tuple[str, str]) -> Callable[[Documented], Documented]:
    """Fill in a docstring's ``$parameters`` and passages. `own` adds to or replaces PARAMETERS."""

    def decorate(target: Documented) -> Documented:
        if target.__doc__ is None:  # Python was run with -OO.
            return target
        entries = [
            _entry(parameter, *(PARAMETERS | own)[name])
            for name, parameter in inspect.signature(target).parameters.items()
            if name not in ("self", "cls")
        ]
        section = "\n".join(["Parameters", "----------", *entries])
        template = Template(inspect.cleandoc(target.__doc__))
        target.__doc__ = template.substitute(PASSAGES, parameters=section)
        return target

    return decorate
