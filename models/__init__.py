"""Lower bounds and exact models. docs/bounds.md and docs/exact.md have the mathematics.

The bounds, each of which comes with a certificate:

    for each instant:                                                           flow_bound.py
        route its demands so that the highest link load is low                  balancing.py
        if that load is above the bound so far:
            solve the LP for the least fractional load                          load_lp.py
            round its duals to link weights, which give a bound and prove it    weighting.py
    at the most promising instants, add odd cuts to that LP                     odd_cuts.py

The exact method, from a solution and such a bound:

    while the bound is below W, alternate between                               gap_closer.py
        all demands, a few routes each, in W - 1 layers: if feasible, a better solution
        some demands, all routes, in `bound` layers: if infeasible, bound + 1   subsets.py
    each time:
        list the routes                                                         routes.py
        write the model in binary variables                                     formulation.py, binary_model.py
        solve it in a child process                                             solver.py, then a *_back_end.py
"""
