"""An answer as text, figures and JSON."""
