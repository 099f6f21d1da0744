"""Seeds, and small edits to one chromosome."""
