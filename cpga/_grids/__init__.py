"""The cells of a grid, and their answers as maps."""
