"""The files that we write, and that every later release must read."""
