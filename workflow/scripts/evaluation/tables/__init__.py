"""Each module's `build` returns the tidy form and the printed form of a table."""
