"""The genetic algorithms and the exact solvers."""
