"""Reading series from files, and writing files safely."""
