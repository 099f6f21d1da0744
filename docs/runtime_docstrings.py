"""For the reference: docstrings as `help` shows them, with their shared text filled in."""

import inspect
import pkgutil
from typing import Any

import griffe


class RuntimeDocstrings(griffe.Extension):
    def on_instance(self, *, obj: griffe.Object, **_: Any) -> None:
        if obj.docstring and "$" in obj.docstring.value and (obj.is_function or obj.is_class):
            obj.docstring.value = inspect.getdoc(pkgutil.resolve_name(obj.path)) or ""
