"""What a plan amounts to: its unit diagrams, trains, turn-rounds, depots, costs, changes and upkeep.

The page, the workbook, SQL and `compare` all show these same frames. Start at `plan_tables.PlanTables`.
"""

from tusou.plans.legs import TRAIN, trace_schedule
from tusou.plans.plan_tables import PlanTables

__all__ = ["TRAIN", "PlanTables", "trace_schedule"]
