"""Finding a model's changepoints, or fitting it at given ones."""
