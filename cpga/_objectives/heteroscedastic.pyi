from cpga._objectives.likelihood import Likelihood
from cpga._objectives.moments import Moments
from cpga._runtime import Watch

class Heteroscedastic(Likelihood):
    def __init__(self, moments: Moments, one_mean: bool, watch: Watch) -> None: ...
