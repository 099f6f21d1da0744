from cpga._objectives.scorer import Scorer
from cpga._search.space import Space

class Evaluator:
    scorer: Scorer
    count: int
    def __init__(self, scorer: Scorer, space: Space) -> None: ...
