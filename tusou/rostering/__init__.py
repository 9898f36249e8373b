"""Which unit runs what, under maintenance. Start at `balancing.roster_units`.

A plan by type leaves it open which of two like units goes on where they meet. A `roster.Roster` settles that,
and a local search changes it until every unit keeps its limits. Every trip keeps its formation.
"""
