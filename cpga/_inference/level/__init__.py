"""The level: one line, from which every number that a reader sees is taken."""
