"""The choices of a model's arguments, for a command line that must start without NumPy."""

CHANGES = (
    "mean",
    "trend",
    "slope",
    "regression",
    "variance",
    "meanvar",
    "all",
)  # kinds.py defines each
TRANSFORMS = "log", "rank"
FAMILIES = "gaussian", "count"
