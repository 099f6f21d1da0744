"""Many series, each with an answer of its own: a plain batch, a genome, a station network."""
