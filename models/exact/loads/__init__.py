"""The exact models of the loads. They have no wavelengths, and so no symmetry.

formulation.py     whole flows within the links' capacities
max_load.py        the gap in the maximum link load, which also bounds W
network_load.py    is there a solution with a network load of at most so much?
"""
