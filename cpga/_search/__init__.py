"""The searches. They take a Problem and return an Outcome."""
