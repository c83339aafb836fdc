"""The search where demands may be rejected. It holds all layers, and makes the steps of `heuristics/search`.

best = the better of two runs of Gr: most value for its size first; in the LP's order       parallel.py
in cycles of falling temperature, each twice as long as the last:                           annealing.py
    weight(d) = what its cheapest route costs at the LP's prices, and what it has learnt
    take a demand that was just ejected, or a rejected one that the LP might serve          step.py
    find the route and layer with the least ejected weight + price of detour
    if that costs too much, reject it and raise its weight, to a limit that is higher if the LP serves it
    else eject the demands that clash, and assign it
    if less value is unassigned than ever before, best = this assignment
"""
