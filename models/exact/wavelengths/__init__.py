"""The approaches to the gap in W. `approaches.py` lists them, with their prices.

all demands, some routes each: if feasible, a better solution           finding.py
the LP over whole layers: bound + 1, or a solution by diving            layer_bound.py, layer_lp.py
    new layers come from a tabu search, and then from the solver        layer_pricing.py
"""
