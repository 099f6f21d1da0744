"""`make lint`: numpydoc's checks, on every public docstring as `help` shows it."""

import inspect
import sys

from numpydoc.validate import validate

import cpga

# The summary follows the opening quotes, may be a noun phrase, and needs no second paragraph.
STYLE = {"GL01", "GL02", "SS05", "ES01"}
# A member shares its class's examples and cross-references.
MEMBERS = {"SA01", "EX01"}
# Users do not construct these, so their fields are described as attributes.
RETURNED = {
    "AmocTest",
    "Comparison",
    "ChangepointWarning",
    "Diagnostics",
    "PenaltyPath",
    "Probabilities",
    "State",
    "Summary",
}


def own_members(owner):
    """With those that a class inherits from another of cpga's."""
    bases = [base for base in getattr(owner, "__mro__", [owner]) if "cpga" in base.__module__]
    return {name: value for base in bases for name, value in vars(base).items()}


def public_names():
    for name in set(cpga.__all__) - {"__version__"}:
        yield f"cpga.{name}", {"PR01"} if name in RETURNED else set()
        for member, value in own_members(getattr(cpga, name)).items():
            if not member.startswith("_") and (inspect.isroutine(value) or type(value) is property):
                yield f"cpga.{name}.{member}", MEMBERS


if __name__ == "__main__":
    faults = [
        f"{name}: {code} {message}"
        for name, excused in sorted(public_names())
        for code, message in validate(name)["errors"]
        if code not in STYLE | excused
    ]
    sys.exit("\n".join(faults) or 0)
