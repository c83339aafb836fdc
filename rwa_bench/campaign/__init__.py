"""Campaigns: many runs. `storage/` keeps them, `execution/` makes them, and `tables/` says what they show."""
