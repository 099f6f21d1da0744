"""The choices of a model's arguments, for a command line that must start without NumPy."""

# kinds.py defines each of these.
CHANGES = "mean", "trend", "slope", "regression", "season", "variance", "meanvar", "all"
TRANSFORMS = "log", "rank"
FAMILIES = "gaussian", "count"
