"""The bounds on the rejected value and on the network load. docs/bounds.md has the mathematics.

each link and odd cut has a capacity at each instant                        resources.py
round by round:                                                             multipliers.py
    move each demand's flow to its cheapest route, or reject it             flows.py
    raise the prices of what is overloaded, and lower the others            rejection_lp.py, network_load_lp.py
    find each demand's cheapest route; with the prices, that is a bound     prices.py
"""
