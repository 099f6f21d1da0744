"""What a model reports at one set of changepoints."""
