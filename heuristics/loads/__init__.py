"""Routes that keep the links' loads low, and wavelengths for them. docs/search.md explains the search.

in cycles of rising sharpness, each twice as long as the last:                      search.py
    for each demand, in a random order (a *sweep*):                                 step.py
        take it out, and route it again on the rise in the soft maximum of the loads
        if the cost is lower than ever before, best = these routes
    raise the multipliers of the instants at which a link is fullest, and lower the others
give each demand the shortest route that raises no link above its limit             short_routes.py
assign the wavelengths by first fit                                                 colouring.py
empty one layer after another, by an ejection search that changes no route          recolouring.py

`tables.py` has the loads.
"""
