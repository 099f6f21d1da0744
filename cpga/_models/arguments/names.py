"""The choices of a model's arguments, for a command line that must start without NumPy."""

from typing import Literal, get_args

# kinds.py defines each of these.
ChangeName = Literal["mean", "trend", "slope", "regression", "season", "variance", "meanvar", "all"]
Transform = Literal["log", "rank"]
Family = Literal["gaussian", "count"]
Criterion = Literal["mbic", "bic", "mdl"] | float
Auto = Literal["auto"]  # The caller leaves this argument to be chosen.

CHANGES, TRANSFORMS, FAMILIES = map(get_args, (ChangeName, Transform, Family))
