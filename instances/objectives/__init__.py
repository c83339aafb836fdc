"""What is minimised. All that differs between the objectives, outside the solvers, is in this package.

objective.py      what other code may ask of an objective; it never asks which one an instance has
table.py          the objectives by name, and the one that a file and the options choose together
wavelengths.py, rejected.py, loads.py      the objectives
bottleneck.py     a certificate of link weights, in words
fitting.py        a solution with pins and too many layers, cut to the most valuable
"""
