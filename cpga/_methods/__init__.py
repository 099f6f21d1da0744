"""The public calls: each builds a problem, runs a search and returns a Result."""
