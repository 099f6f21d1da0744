from collections.abc import Callable

class Watch:
    tick: Callable[[], None] | None
    def check(self) -> None: ...

class Scratch:
    def __init__(self, watch: Watch) -> None: ...
