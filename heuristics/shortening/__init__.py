"""Shorter routes in the same layers, by simulated annealing. A route's *excess* is its length above the shortest.

move each demand to its shortest free route, until none gains                   annealing.py
repeat a cycle of falling temperature, longer each time, while it gains:
    take a demand out, and put it on a short route in some layer                moves.py
    take out those that clash, and give each its shortest free route            free_routes.py
    undo all that, unless the total excess rose by less than the temperature allows
"""
