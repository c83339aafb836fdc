"""Campaigns: many runs, their folder, their gap table and their regression check."""
