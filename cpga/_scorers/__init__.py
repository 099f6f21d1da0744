"""Likelihood plus penalty, as a search sees it, and the guides that approximate that."""
