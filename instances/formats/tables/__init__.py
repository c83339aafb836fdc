"""Rows of cells from text, workbooks and frames, and which column is which."""
