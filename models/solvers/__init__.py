"""What the exact models are handed to.

solver.py          runs a back end in a child process, checks its solutions, and has its refutations confirmed
integer_model.py   what a solver is given, and what comes back
blocks.py          such a model from blocks of sparse rows
digits.py          a sum with large coefficients as rows with small ones
"""
