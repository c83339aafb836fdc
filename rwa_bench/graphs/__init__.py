"""An instance as integer arrays, and shortest paths on them, for the heuristics and the models alike."""
