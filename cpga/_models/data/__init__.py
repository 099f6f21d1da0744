"""A model's data: how they are stored, scaled and cleared of outliers."""
