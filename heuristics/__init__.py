"""Gr, RGr, the post-optimization and the search, on compiled kernels."""
