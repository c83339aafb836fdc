"""The public functions, which `rwa_bench` exports, and the workflow that they share with the command line."""
