from cpga._search.evaluator import Evaluator

class Polisher:
    def __init__(self, evaluator: Evaluator) -> None: ...
