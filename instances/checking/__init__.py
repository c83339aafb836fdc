"""Is a solution valid, and is a bound true? Nothing here shares code with any solver."""
