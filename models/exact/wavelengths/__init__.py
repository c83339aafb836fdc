"""The exact method for W, from a solution and a certified bound.

while the bound is below W, advance the approach that is due                gap_closer.py, gap.py
    all demands, some routes each: if feasible, a better solution           finding.py
    some demands, all routes: if infeasible, bound + 1                      proving.py
    the LP over whole layers: bound + 1, or a solution by diving            layer_bound.py, layer_lp.py
        new layers come from a tabu search, and then from the solver        layer_pricing.py
"""
