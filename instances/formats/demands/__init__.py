"""Files of demands alone, other than demand tables: traffic matrices, series of them, and service requests."""
