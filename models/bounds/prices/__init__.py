"""The bound on the rejected value. docs/rejection.md has the mathematics.

each link and odd cut has a capacity at each instant                        resources.py
round by round:                                                             rejection_lp.py
    move each demand's flow to its cheapest route, or reject it             flows.py
    raise the prices of what is overloaded, and lower the others
    find each demand's cheapest route; with the prices, that is a bound     prices.py
"""
