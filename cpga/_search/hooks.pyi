from cpga._runtime import Watch
from cpga._search.operators import Breeder
from cpga._search.user_operators import Hooks

class HookBreeder(Breeder):
    def __init__(self, fallback: Breeder, hooks: Hooks, watch: Watch) -> None: ...
