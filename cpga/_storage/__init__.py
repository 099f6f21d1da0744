"""The stored form of a result."""
