"""The functions of the built-in methods, which combine heuristics and models."""
