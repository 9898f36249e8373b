"""First plans that the search starts from, and a last plan that keeps what it can of an earlier schedule.

`earlier_plan.EarlierPlan` is the schedule in the network's terms. `following` makes the plans,
`kept_names` names their units, and `kept_days` gives each its earlier trips where it can. `unpriced`
needs no schedule.
"""
