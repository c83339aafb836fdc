"""What all else stands on, and that knows nothing of RWA: errors, limits, compilation, child processes."""
