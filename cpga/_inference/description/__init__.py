"""The phases that a reader of the plot would name, and the line through them."""
