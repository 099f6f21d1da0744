"""The evaluation of cpga itself, beside its peers."""
