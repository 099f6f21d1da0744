from cpga._objectives.design import Design
from cpga._objectives.scorer import Scorer
from cpga._runtime import Watch

class TwoStepScorer(Scorer):
    def __init__(self, design: Design, log_scale: float, watch: Watch) -> None: ...
