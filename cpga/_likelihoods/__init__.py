"""One kernel for each kind of errors."""
