"""Signs that a model does not suit its series."""
