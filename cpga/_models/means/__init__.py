"""The mean: what each regime has of its own, and the terms that all share."""
