"""The problem: its types, its checkers and its files."""
