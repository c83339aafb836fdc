"""Lower bounds and exact models. docs/bounds.md and docs/exact.md have the mathematics.

bounds/     lower bounds that come with a certificate, and need no solver's word
exact/      models that close the gap between such a bound and a solution
solvers/    what those models are handed to
"""
