"""A network of stations: the call, the search among neighbours, and its report."""
