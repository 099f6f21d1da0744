"""All that a search knows of what it minimises."""
