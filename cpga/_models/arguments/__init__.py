"""A model's arguments, their checks and their defaults."""
