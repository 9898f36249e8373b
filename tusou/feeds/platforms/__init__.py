"""A feed's platforms, whatever its format.

`platform_names` gives each platform one name, `closing_trains` finds when trains outside the plan are in the
way there, and `platform_use` makes the tables.
"""
