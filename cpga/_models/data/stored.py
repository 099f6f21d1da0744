"""All that it takes to build a model again: the data, the arguments, and what was learned."""

import copy
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from cpga._models.arguments.spec import Spec
from cpga._series import Series
from cpga._series.holidays import Holidays


@dataclass(frozen=True)
class Learned:
    """What a model holds fixed during a search. It is stored, so no later release learns it again.

    None means that the model has not learned it, or has no use for it.
    """

    outliers: np.ndarray | None = None  # positions
    seasonal_variance: np.ndarray | None = None  # the waves' coefficients in the log variance
    seasonal_ar: np.ndarray | None = None  # and in the AR coefficients, lag after lag
    effects: np.ndarray | None = None  # for counts: the coefficients of the shared terms
    changes: np.ndarray | None = None  # for a frame's column: those at which its errors are fitted
    history: np.ndarray | None = None  # for a station: the positions at which a change costs less
    variance_inflation: float = 1  # of a long mean, by autocorrelation that the model leaves out
    moment_dispersion: bool = False  # Counts that were stored in format 2 keep that estimator.
    # For a chromosome, from the whole genome:
    noise: np.ndarray | None = None  # the AR coefficient, and sigma at a weight of 1
    min_regime_length: int | None = None
    broad_penalty: float | None = None  # of a change that is no end of a focal event


@dataclass(frozen=True)
class FrameColumn:
    name: Hashable
    values: np.ndarray
    learned: Learned = Learned()


@dataclass(frozen=True)
class Stored:
    kind: str  # its key in catalogue.BUILDERS
    series: Series  # For a frame this has the index, and says which rows are observed.
    spec: Spec = field(default_factory=Spec)
    exog: dict[str, np.ndarray] = field(default_factory=dict)
    weights: np.ndarray | None = None
    exposure: np.ndarray | None = None
    frame: tuple[FrameColumn, ...] = ()  # the columns, if there are several
    learned: Learned = Learned()
    holidays: Holidays | None = None  # as the caller gave them
    holiday_names: tuple[str, ...] = ()  # the columns of exog that were made from them

    def with_arguments(self, **arguments: Any) -> "Stored":
        """The same data, with these arguments changed."""
        return replace(self, spec=Spec.of(**self.spec.stated | arguments))

    def with_learned(self, **learned: Any) -> "Stored":
        return replace(self, learned=replace(self.learned, **learned))

    @property
    def names(self) -> tuple[Hashable, ...]:
        return tuple(column.name for column in self.frame)

    @property
    def stated_arguments(self) -> dict[str, Any]:
        """As a result reports them. AR1Objective takes none."""
        return {} if self.kind == "AR1Objective" else dict(self.spec.stated)

    @property
    def callers_exog(self) -> dict[str, np.ndarray]:
        return {name: x for name, x in self.exog.items() if name not in self.holiday_names}

    @property
    def row_arguments(self) -> dict[str, Any]:
        """Those of detect's that have a row for each value, as a caller would give them."""
        exog = pd.DataFrame(self.callers_exog, self.series.index) if self.callers_exog else None
        arguments: dict[str, Any] = {
            "exog": exog,
            "weights": copy.copy(self.weights),
            "exposure": copy.copy(self.exposure),
        }
        if self.holidays is not None:
            arguments["holidays"] = copy.deepcopy(self.holidays)
        return arguments
