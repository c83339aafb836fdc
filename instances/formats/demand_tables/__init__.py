"""Demands as a row each, and their times."""
