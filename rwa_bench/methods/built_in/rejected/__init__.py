"""The parts for the least rejected value."""
