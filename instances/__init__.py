"""The problem: its types, checkers, files and bundled instances."""
