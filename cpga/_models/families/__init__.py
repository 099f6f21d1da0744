"""The models themselves: Gaussian series, counts and frames."""
