"""What a campaign shows: gaps, summaries, tests and caveats. `all_tables.py` makes them together."""
