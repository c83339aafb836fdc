"""The regression check: run a stored campaign again, and compare."""
