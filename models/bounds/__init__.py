"""The bounds that come with a certificate.

On W and, without the odd cuts, on the maximum link load:

    for each instant:                                                           flow_bound.py
        route its demands so that the highest link load is low                  balancing.py
        if that load is above the bound so far:
            solve the LP for the least fractional load                          load_lp.py, simplex.py
            round its duals to link weights, which give a bound and prove it    weighting.py
    at the most promising instants, add odd cuts to that LP                     odd_cuts.py

`prices/` has the bounds that price each link at each instant.
"""
