"""Scores and fits."""
