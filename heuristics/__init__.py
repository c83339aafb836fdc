"""Gr, RGr, the post-optimization and the search, on compiled kernels.

A *layer* is the set of demands on one wavelength. Two demands *overlap* if they share an instant, and their lightpaths
*clash* if they also share a link and a layer.

    assignment.py         each demand's layer and route, as arrays
    occupancy.py          when each link of a layer is taken; the shortest free route
    channels.py           the same with a bit per layer, to test 64 layers at once
    overlap_index.py      the demands that overlap a given one
    greedy.py             Gr and RGr
    first_fit.py          KSP-FF and FF-KSP
    bin_packing.py        FFD and BFD
    post_optimization.py  the passes of Gr+
    move_down.py          its move
    residual_graph.py     that move's test for a route
    cuts.py               the cuts that leave a demand no route
    known_sets.py         the routes and cuts that those two remember
    search/               the ejection search
    rejection/            the search where demands may be rejected
    loads/                the search where a load is minimised
    shortening/           shorter routes at the same W
    random_bits.py        random numbers within kernels
"""
