"""Solving the model again around a plan, given what is held, what is allowed and which links to stay near.

Neighbourhoods, starts, tidying and repair each make a `subproblem.Subproblem`. Those that need a certified
plan of it, and not only a solution, hand it to `ordered_plans.solve_with_order`.
"""
