"""The model of `AR1Objective`."""

from cpga._checks import Chromosome
from cpga._models.arguments.spec import Spec
from cpga._models.data.stored import Stored
from cpga._models.errors.two_step import TwoStepErrors
from cpga._models.families.composite import Composite
from cpga._models.families.kinds import KINDS


class TwoStepModel(Composite):
    """The paper's quick score for mean shifts under AR(1) errors."""

    spec = Spec.of(ar=1, criterion="bic")
    kind = KINDS["mean"]._replace(errors=TwoStepErrors)
    criterion = "two-step BIC"

    def __init__(self, stored: Stored) -> None:
        self.stored = stored
        self.assemble(self.kind)

    def diagnostic_warnings(self, best: Chromosome, score: float) -> list[str]:
        return []
