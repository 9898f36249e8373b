"""Why the frozen past cannot have been as the baseline says, whatever is planned after it."""

from collections.abc import Iterator

import polars as pl
from polars import col

from tusou.audit.breaches import moment, tell
from tusou.audit.depot_rules import usable_depots
from tusou.audit.formation_rules import formation_rules, gather_formations
from tusou.audit.maintenance_rules import counter_rules, unit_rules
from tusou.audit.past_rules import has_left, possible_positions, rows_of_the_past
from tusou.audit.turn_rules import turn_rules
from tusou.network import DEPOT, NO_DEPOT, Network, depot_end
from tusou.ordering.certifier import Conflict
from tusou.ordering.explain import conflict_rows, explain_rows
from tusou.ordering.movements import trace_movements
from tusou.ordering.past_order import order_the_past


def faults_of_the_past(network: Network) -> list[str]:
    """The model and the judge take the past's names on trust, so it must pass here before any search."""
    if not network.past.trip_count:
        return []
    faults = list(_broken_rules(network)) or list(_blockage(network))
    if not faults:
        return []
    opening = (
        f"The baseline breaks a rule before {moment(network, network.past.until)}, where it is frozen. "
        "Set frozen_until earlier, or correct the baseline to what was run."
    )
    return [opening, *faults]


def _broken_rules(network: Network) -> Iterator[str]:
    for trip in range(network.past.trip_count):
        if trip not in network.past.runners and trip not in network.trips.slots:
            yield f"{has_left(network, trip)}, but the baseline has no unit on it."
    past = rows_of_the_past(network)
    if past.is_empty():
        return
    depot_before = pl.when(col.way_in < DEPOT).then(depot_end(0) - col.way_in).otherwise(NO_DEPOT)
    moves = trace_movements(
        network, past.with_columns(schedule=pl.lit(0, pl.Int64), depot_before=depot_before)
    )
    # Where its units go next is still open, so nothing is held against that.
    moves = moves.with_columns(way_out=DEPOT, housed=True)
    formations = gather_formations(network, moves)
    rules = [
        *turn_rules(network, moves, formations, schedules=[]),
        *formation_rules(network, moves, formations, schedules=[]),
        *usable_depots(network, moves),
        *unit_rules(network, moves),
        possible_positions(network, past, [0]),
    ]
    faults = tell(rules).get(0, [])
    if not faults and network.fleet.is_limited.any():
        faults = tell(counter_rules(network, moves.with_columns(after=col.trip))).get(0, [])
    yield from faults
    # Why a listed unit could not start has been told.
    is_told = (col.before == DEPOT) & col.unit_id.is_in(network.units.ids) & bool(faults)
    for row in moves.filter(col.connected, ~col.is_connected, ~is_told).iter_rows(named=True):
        if row["has_way_in"]:
            depot = network.depots.ids[row["depot_before"]]
            way = f"from {depot}, though it went to another depot after {network.trips.names[row['before']]}"
        else:
            way = "by way of a depot that the day lacks"
        yield f"{has_left(network, row['trip'])}, but in the baseline {row['unit_id']} comes for it {way}."


def _blockage(network: Network) -> Iterator[str]:
    outcome = order_the_past(network)
    if isinstance(outcome, Conflict):
        yield explain_rows(network, conflict_rows(network, outcome, network.past.unit_ids))
