"""How sure and how important a change is: intervals, tests and probabilities."""
