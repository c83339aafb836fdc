"""A weighted ejection search. docs/search.md explains it with an example.

    best = Gr, with the largest demands first                                   parallel.py
    while best has more layers than the lower bound:
        unassign the demands of the layer that has the fewest, and drop it      local_search.py
        while some demand is unassigned:                                        step.py
            take an unassigned demand d
            penalty(link, layer) = weight of the demands there that overlap d   penalties.py
            a blocked channel has a penalty above any such weight               blocked_window.py
            find the route and layer with the least penalty + price of detour   cheapest_route.py
            if that exceeds the reach limit, the least within it                limited_route.py
            if the search is annealing and that costs too much, let d wait      step.py
            else eject the demands that clash, raise their weights, assign d    step.py
            now and then, adjust the weights and the prices:                    local_search.py
                while each W comes cheaply                                      descent.py
                from then on                                                    annealing.py
                    and if few demands are left, solve the peak first           peak_first.py
        best = this assignment

One pass of the inner loop is a *step*. `state.py` holds the arrays, `parameters.py` the constants, and `vectors.py` the
operations that handle 64 layers at once.
"""
