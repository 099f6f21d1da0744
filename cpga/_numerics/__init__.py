"""Banded and small dense solves, ARMA algebra, vector loops and random streams."""
