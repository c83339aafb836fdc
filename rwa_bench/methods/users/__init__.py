"""Users' own code as methods: Python functions, and outside programs."""
