"""An answer as text, figures and pages."""
