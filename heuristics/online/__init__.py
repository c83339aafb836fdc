"""Online methods. Each request is answered for good before the next is seen, in the order of `graphs/arrivals.py`.

trace.py           the channels as they change, and the loop over the requests
textbook.py        the rules that papers compare with
shadow_prices.py   our own rule
"""
