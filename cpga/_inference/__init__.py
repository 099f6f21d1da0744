"""What follows from a search's outcome: estimates, intervals, evidence and checks."""
