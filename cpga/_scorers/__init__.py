"""Likelihood plus penalty, as a search sees it, and the surrogates that approximate that."""
