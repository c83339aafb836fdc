"""Networks as a link a row."""
