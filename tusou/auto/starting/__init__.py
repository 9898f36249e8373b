"""Solving from an earlier schedule: a first plan near it, and a last plan that keeps what it can of it.

`earlier_plan.EarlierPlan` is the schedule in the network's terms. `following` makes the plans, and
`kept_names` names their units, and `kept_days` gives each its earlier trips where it can.
"""
