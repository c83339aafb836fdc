"""A weighted ejection search. docs/search.md explains it with an example.

    best = Gr, with the largest demands first                                   parallel.py
    while best has more layers than the lower bound:
        unassign the demands of the layer that has the fewest, and drop it      local_search.py
        while some demand is unassigned:                                        step.py
            take an unassigned demand d
            penalty(link, layer) = weight of the demands there that overlap d   penalties.py
            find the route and layer with the least penalty + price of detour   cheapest_route.py
            if that exceeds the reach limit, the least within it                limited_route.py
            eject the demands that clash with it, and raise their weights       step.py
            assign d there
            now and then, adjust the prices of links and of detours             local_search.py
        best = this assignment

One pass of the inner loop is a *step*. `state.py` holds the arrays, `parameters.py` the constants, and `vectors.py` the
operations that handle 64 layers at once.
"""
