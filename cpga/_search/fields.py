"""A dataclass that is stored as a JSON object of the fields that it has."""

import copy
from dataclasses import dataclass, field, fields
from typing import Any, Self


@dataclass(frozen=True)
class Fields:
    # What only an earlier format stored. It is written out again.
    retired: dict[str, Any] = field(default_factory=dict, kw_only=True)

    @classmethod
    def from_dict(cls, stored: dict[str, Any] | None) -> Self:
        names = {entry.name for entry in fields(cls)}
        current = {name: value for name, value in (stored or {}).items() if name in names}
        retired = {name: value for name, value in (stored or {}).items() if name not in names}
        return cls(**current, retired=retired)

    def to_dict(self) -> dict[str, Any]:
        """A field at its default is left out."""
        names = [entry.name for entry in fields(self) if getattr(self, entry.name) != entry.default]
        stored = {name: getattr(self, name) for name in names if name != "retired"}
        return copy.deepcopy(stored | self.retired)
