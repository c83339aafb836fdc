"""The bound and the exact model for the least rejected value. docs/rejection.md has the mathematics.

The bound, which comes with a certificate:

    each link and odd cut has a capacity at each instant                        resources.py
    round by round:                                                             price_lp.py
        move each demand's flow to its cheapest route, or reject it             flows.py
        raise the prices of what is overloaded, and lower the others
        find each demand's cheapest route; with the prices, that is a bound     prices.py

The exact method asks a solver for a solution that rejects less than a given value:    closer.py
"""
