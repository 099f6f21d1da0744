"""Each module's `draw` returns a figure."""
