"""Exact models, which close the gap between a certified bound and a solution. docs/exact.md has the mathematics.

For W and the maximum link load, one cost after another is refuted:

    while the bound is below the cost, advance the approach that is due     gap_closer.py, gap.py
        some demands, all routes: if infeasible, bound + 1                  proving.py, subsets.py
        the further approaches for W                                        wavelengths/

For the rejected value and the network load, a solver is asked for any lower cost:      priced.py, rejection.py

For each call of a solver:

    list the routes                                                         routes.py
    write the model with wavelengths, in flows or in clauses                formulation.py, clauses.py, rows.py
    or write it without wavelengths                                         loads/

`whole_model.py` is for export.
"""
