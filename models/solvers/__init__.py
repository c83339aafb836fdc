"""`solver.py` hands an `IntegerModel` to one of the back ends, in a child process."""
