"""Lower bounds and exact models. docs/bounds.md and docs/exact.md have the mathematics.

The bounds, each of which comes with a certificate:

    for each instant:                                                           flow_bound.py
        route its demands so that the highest link load is low                  balancing.py
        if that load is above the bound so far:
            solve the LP for the least fractional load                          load_lp.py
            round its duals to link weights, which give a bound and prove it    weighting.py
    at the most promising instants, add odd cuts to that LP                     odd_cuts.py

The exact method, from a solution and such a bound:

    while the bound is below W, advance the approach that is due                gap_closer.py, gap.py
        all demands, some routes each: if feasible, a better solution           finding.py
        some demands, all routes: if infeasible, bound + 1                      proving.py, subsets.py
        the LP over whole layers: bound + 1, or a solution by diving            layer_bound.py, layer_lp.py
            new layers come from a tabu search, and then from the solver        layer_pricing.py
    for each call of the solver:
        list the routes                                                         routes.py
        write the model in binary variables, with flows or in clauses           formulation.py, clauses.py
        solve it in a child process                                             solver.py, then a *_back_end.py

`rejection/` has both for the least rejected value.
`binary_model.py` is what a solver is given, `whole_model.py` the model for export, and `simplex.py` runs the LPs.
"""
