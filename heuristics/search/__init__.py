"""A weighted ejection search that prices a demand in 64 layers at a time."""
