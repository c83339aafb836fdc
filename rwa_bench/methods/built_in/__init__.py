"""The functions of the built-in methods, which combine heuristics and models.

paper.py, baselines.py    Gr, RGr and Gr+; the usual baselines
drivers.py                `search`, `auto`, `ilp` and `cpsat`, for every objective
parts.py                  what an objective supplies to those drivers, and the package that has it
closers.py                the kinds of closer that those packages use
export.py                 the exact model as a file
kernel_groups.py          short calls that compile the kernels
"""
