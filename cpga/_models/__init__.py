"""What changes, what is shared, and how the errors behave. Only this folder knows the kinds."""
