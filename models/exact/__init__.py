"""Exact models. For each call of a solver:

    list the routes                                                         routes.py
    write the model in binary variables, with flows or in clauses           formulation.py, clauses.py

`wavelengths/` and `rejection.py` choose the calls for their objectives, and `whole_model.py` is for export.
"""
