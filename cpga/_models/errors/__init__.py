"""The kinds of errors, each with its scorer and its estimates."""
