"""What a search returns, and the ways to look at it."""
