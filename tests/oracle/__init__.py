"""A second opinion on everything that TUSOU claims. It imports nothing from the product.

An instance is a dict of table name -> list of row dicts, and a schedule is a list of row dicts.

    tables = random_instance(seed)          # or any other *_instance; all data is made up
    best = optimum(Railway(tables))         # None if infeasible, else .cost and .schedule
    verdict(Railway(tables), best.schedule) # "certified"
"""

from tests.oracle.exhaustive import Optimum, optimum, optimum_of
from tests.oracle.generators import mixed_instance, random_instance, random_schedule
from tests.oracle.imported_days import imported_instance, imported_schedule
from tests.oracle.judging import breaches, cost, crosses, find_positions, operations, simulate, verdict
from tests.oracle.maintenance_days import maintenance_instance
from tests.oracle.operating_days import (
    crowded_instance,
    crowded_schedule,
    operating_instance,
    operating_schedule,
)
from tests.oracle.parting_days import parting_instance
from tests.oracle.priced_days import (
    frozen_depot_instance,
    frozen_instance,
    frozen_run_instance,
    priced_instance,
)
from tests.oracle.railway import Railway
from tests.oracle.relaxations import deciding_rules
from tests.oracle.rotation_days import rotation_instance
from tests.oracle.seeding import seeds
from tests.oracle.tables import read_folder, read_rows, to_frame, to_frames, write_folder, write_rows
from tests.oracle.tangles import tangled_instance

__all__ = [
    "Optimum",
    "Railway",
    "breaches",
    "cost",
    "crosses",
    "crowded_instance",
    "crowded_schedule",
    "deciding_rules",
    "find_positions",
    "frozen_depot_instance",
    "frozen_instance",
    "frozen_run_instance",
    "imported_instance",
    "imported_schedule",
    "maintenance_instance",
    "mixed_instance",
    "operating_instance",
    "operating_schedule",
    "operations",
    "optimum",
    "optimum_of",
    "parting_instance",
    "priced_instance",
    "random_instance",
    "random_schedule",
    "read_folder",
    "read_rows",
    "rotation_instance",
    "seeds",
    "simulate",
    "tangled_instance",
    "to_frame",
    "to_frames",
    "verdict",
    "write_folder",
    "write_rows",
]
