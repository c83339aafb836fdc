"""The parts for the two load objectives. They work on routes, and assign the wavelengths at the end."""
