"""A genome's segments: the call, its noise model, its report and its files."""
