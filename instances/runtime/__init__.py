"""What every method needs in order to run: limits, compiled kernels, child processes."""
