"""One run of one method: warmed up, timed and checked, in this process or in a child."""
