"""The parts for the least W."""
