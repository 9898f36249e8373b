"""The network rules and the cost, checked in Polars for any number of schedules at once.

Each rule is a function that yields the rows which break it, and how to put such a row in words.
"""

import polars as pl
from polars import col

from tusou.audit.breaches import tell
from tusou.audit.depot_rules import depot_rules
from tusou.audit.fleet_rules import fleet_rules
from tusou.audit.formation_rules import formation_rules, gather_formations
from tusou.audit.maintenance_rules import counter_rules, slot_rules, unit_rules
from tusou.audit.past_rules import past_rules
from tusou.audit.platform_rules import length_rule
from tusou.audit.prices import broken_links, lost_starts, operation_costs
from tusou.audit.rotation_rules import rotation_rules
from tusou.audit.turn_rules import turn_rules
from tusou.network import DEPOT, Network
from tusou.network.assignment import Assignment
from tusou.ordering.movements import assignment_rows, lookup, trace_movements


def check_assignment(network: Network, assignment: Assignment) -> list[str]:
    """The network rules that an assignment breaks, in words; empty if there are none."""
    moves = trace_movements(network, assignment_rows(network, assignment))
    return (audit_moves(network, moves, [0]) or audit_rosters(network, moves)).get(0, [])


def audit_rosters(network: Network, moves: pl.DataFrame) -> dict[int, list[str]]:
    """The breaches of the rules on rotations and counters, by schedules that pass `audit_moves`."""
    breaches = tell(rotation_rules(network, moves))
    if network.fleet.is_limited.any():
        breaches |= tell(counter_rules(network, moves.filter(~col.schedule.is_in(list(breaches)))))
    return breaches


def audit_moves(network: Network, moves: pl.DataFrame, schedules: list[int]) -> dict[int, list[str]]:
    """Those of every other rule, by schedule. `moves` comes from `trace_movements`."""
    formations = gather_formations(network, moves)
    rules = [
        *turn_rules(network, moves, formations, schedules),
        *formation_rules(network, moves, formations, schedules),
        *fleet_rules(network, moves),
        *depot_rules(network, moves, schedules),
        *length_rule(network, moves, formations),
        *past_rules(network, moves, schedules),
        *slot_rules(network, formations, schedules),
        *unit_rules(network, moves),
    ]
    return tell(rules)


def totals(network: Network, moves: pl.DataFrame) -> pl.DataFrame:
    """By schedule: `cost`, `units` and `operations`. They mean something only if the audit finds nothing."""
    signs_on, weights = col.before == DEPOT, network.settings
    cost = (
        lookup(network.run_cost.ravel(), col.trip * len(network.fleet) + col.type)
        + lookup(network.fleet.unit_cost, "type") * signs_on
        + col.empty_run_cost
        + weights.replatform_weight * col.replatform
        + weights.buffer_weight * col.buffer_short
    )
    if network.prices_operations:
        cost += operation_costs(network)
    span = len(network.trips) + len(network.depots.places) + 1
    arcs = moves.select(
        "schedule",
        cost=cost,
        first=signs_on,
        way_in=_unless_slot(network, col.trip * span + col.way_in),
        way_out=_unless_slot(network, col.trip * span + col.way_out),
    )
    distinct_moves = col.way_in.drop_nulls().n_unique() + col.way_out.drop_nulls().n_unique()
    sums = arcs.group_by("schedule").agg(
        col.cost.sum(),
        units=col("first").sum().cast(pl.Int64),
        operations=distinct_moves.cast(pl.Int64) - 2 * (len(network.trips) - len(network.slots)),
    )
    if weights.shortage_weight:
        short = (
            gather_formations(network, moves).group_by("schedule").agg((col.short + col.short_first).sum())
        )
        sums = sums.join(short, on="schedule").with_columns(col.cost + weights.shortage_weight * col.short)
    if len(network.guarded_links):
        broken = broken_links(network, moves).group_by("schedule").agg(col.broken.sum())
        sums = sums.join(broken, on="schedule", how="left")
        sums = sums.with_columns(col.cost + weights.change_weight * col.broken.fill_null(0))
    if network.guarded_starts:
        sums = sums.join(lost_starts(network, moves), on="schedule")
        sums = sums.with_columns(col.cost + weights.change_weight * col.lost)
    # Rounded, so that the order of the additions does not show in the last digit.
    return sums.select("schedule", col.cost.round_sig_figs(13), "units", "operations")


def _unless_slot(network: Network, value: pl.Expr) -> pl.Expr:
    return pl.when(~lookup(network.trips.is_slot, "trip")).then(value) if len(network.slots) else value
