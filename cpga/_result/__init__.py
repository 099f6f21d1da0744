"""The public face of an answer."""
