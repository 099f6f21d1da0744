"""Each module's `run` yields the rows of one replicate."""
