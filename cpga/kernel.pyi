from collections.abc import Mapping
from typing import Any

class Kernel:
    n: int
    min_dist: int
    orders: dict[str, tuple[int, int]]
    def __init__(
        self,
        n: int,
        *,
        orders: Mapping[str, int | tuple[int, int]] | None = None,
        min_dist: int = 1,
    ) -> None: ...
    def __call__(self, changepoints: Any, orders: Mapping[str, int] | None = None) -> float: ...
    def spawn(self) -> Kernel: ...
    def fit(
        self,
        changepoints: Any,
        orders: Mapping[str, int] | None = None,
        *,
        min_dist: int | None = None,
    ) -> Any: ...
