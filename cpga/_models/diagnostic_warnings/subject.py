"""What the checks ask of a model."""

from typing import Any, Protocol

from cpga._checks import Range
from cpga._contract.scorer import Scorer
from cpga._models.arguments.spec import Spec
from cpga._models.errors.base import Errors
from cpga._models.means.mean import Mean
from cpga._runtime import Watch
from cpga._series import Series


class Subject(Protocol):
    spec: Spec
    mean: Mean
    errors: Errors
    size: int
    ranges: dict[str, Range]

    def scorer(self, watch: Watch, with_surrogate: bool = False) -> Scorer: ...

    def variant(self, series: Series | None = None, exog: Any = None, **changes: Any) -> "Subject":
        """With these arguments changed; or with these alone, on another series."""
