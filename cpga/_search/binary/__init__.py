"""The baseline: a genetic algorithm with one bit for each position."""
