"""A campaign's folder: its manifest, its rows, and the solutions and bounds that confirm the rows."""
