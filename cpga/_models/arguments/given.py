"""Which of a model's arguments the caller has stated. analyze chooses the others."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from cpga._models.arguments.spec import CHECKS, Spec


@dataclass(frozen=True)
class Given:
    spec: Spec = field(default_factory=Spec)  # The others are at their defaults.
    names: tuple[str, ...] = ()

    @classmethod
    def of(cls, arguments: Mapping[str, Any]) -> "Given":
        """From those of these arguments that are a model's."""
        own = {name: value for name, value in arguments.items() if name in CHECKS}
        return cls(Spec.of(**own), tuple(own))

    def __contains__(self, name: str) -> bool:
        return name in self.names

    @property
    def arguments(self) -> dict[str, Any]:
        return {name: self.spec.arguments[name] for name in self.names}
