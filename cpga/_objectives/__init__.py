"""The public objectives: each checks its arguments, and wraps a Problem."""
