"""Choosing a model for a series.

Its constants were set on the tuning series that docs/analyze.md describes.
"""
