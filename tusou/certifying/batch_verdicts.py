"""Verdicts on a batch of schedules that fits in memory, as tables keyed by a `schedule` number."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import polars as pl
from polars import col

from tusou.audit.auditing import audit_moves, audit_rosters, totals
from tusou.audit.breaches import MOST_TOLD, Row, moment, tell
from tusou.audit.coverage import count_coverage, list_assumed_moves
from tusou.audit.depot_rules import tell_assumed_depots
from tusou.audit.name_rules import name_rules
from tusou.audit.past_rules import with_frozen_positions
from tusou.certifying.given_positions import Objections, check_orders
from tusou.certifying.reordering import describe_reorderings
from tusou.network import Network
from tusou.network.numbering import number_rows
from tusou.ordering.certifier import Conflict
from tusou.ordering.crossings import find_crossings
from tusou.ordering.events import list_events
from tusou.ordering.explain import (
    blocking_row,
    blocking_time,
    conflict_rows,
    explain_positions,
    explain_rows,
)
from tusou.ordering.movements import (
    assignment_of,
    assignment_rows,
    lookup,
    name_depots,
    orders_of,
    trace_movements,
)
from tusou.ordering.order_tuning import OrderTuning
from tusou.ordering.rules import rules_of
from tusou.repair.mending import Repair, mend_roster, repair
from tusou.repair.repair_tuning import RepairTuning
from tusou.tables import schema

TABLES = {
    "verdicts": "verdicts",
    "witnesses": "schedule",
    "events": "events",
    "assumed_moves": "assumed_moves",
    "conflicts": "conflicts",
    "rejected": "schedule",
    "repaired": "schedule",
    "shunts": "shunts",
}
"""The schema of each table that a certification has."""

MOST_CROSSINGS_TOLD = 25

_Row = dict[str, Any]


def judge(
    network: Network,
    rows: pl.DataFrame,
    verdicts: list[_Row],
    mending: RepairTuning | None,
    tuning: OrderTuning,
) -> dict[str, pl.DataFrame]:
    """Every table for schedule rows whose `schedule` column indexes `verdicts`.

    Those are filled in, except any that has a `verdict` already. Without `mending`, none is repaired.
    """
    batch = Batch(network, rows, verdicts)
    positioned = batch.order(mending, tuning)
    if mending:
        batch.mend_rosters(mending)
    reordered = batch.reorder(positioned) if mending else positioned.clear()
    turned_down = [number for number, row in enumerate(verdicts) if row["verdict"] != "certified"]
    tables: dict[str, pl.DataFrame | list[_Row]] = {
        "verdicts": [row | {"schedule": number} for number, row in enumerate(verdicts)],
        "witnesses": name_depots(network, positioned),
        "events": list_events(network, positioned),
        "assumed_moves": list_assumed_moves(network, positioned),
        "rejected": rows.filter(col.schedule.is_in(turned_down)),
        **{name: batch.records[name] for name in ("conflicts", "repaired", "shunts")},
    }
    frames = {name: _conform(table, TABLES[name]) for name, table in tables.items()}
    repairs = [frames["repaired"], _conform(name_depots(network, reordered), "schedule")]
    return frames | {"repaired": pl.concat(repairs).sort("schedule", maintain_order=True)}


def _conform(table: pl.DataFrame | list[_Row], schema_name: str) -> pl.DataFrame:
    columns = {"schedule": pl.Int64(), **schema(schema_name).polars}
    del columns["schedule_id"]
    return pl.DataFrame(table, schema=columns) if isinstance(table, list) else table.select(*columns)


def _keep_valid(
    network: Network, rows: pl.DataFrame, verdicts: list[_Row]
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Audit the schedules. Returns the movements of those that pass, and of those that fail as rosters."""

    def reject(frame: pl.DataFrame, reasons: dict[int, list[str]]) -> pl.DataFrame:
        for schedule, told in reasons.items():
            verdicts[schedule].update(verdict="invalid", reasons=told, rests_on="movements")
        return frame.filter(~col.schedule.is_in(list(reasons))) if reasons else frame

    numbered = number_rows(network, rows)
    moves = trace_movements(
        network, reject(numbered, tell(name_rules(numbered))).sort("schedule", "unit", "trip")
    )
    notes = tell_assumed_depots(network, moves)
    for schedule, row in enumerate(verdicts):
        row["notes"] = notes.get(schedule, [])
    pending = [schedule for schedule, row in enumerate(verdicts) if "verdict" not in row]
    moves = reject(moves, audit_moves(network, moves, pending))
    of_rosters = audit_rosters(network, moves)
    off_roster = moves.filter(col.schedule.is_in(list(of_rosters))) if of_rosters else moves.clear()
    moves = reject(moves, of_rosters)
    figures = totals(network, moves).join(count_coverage(network, moves), on="schedule")
    for row in figures.iter_rows(named=True):
        verdicts[row.pop("schedule")].update(row, verdict="certified", reasons=[])
    return moves, off_roster


class Batch:
    """Audits schedules, and orders the `moves` of the valid ones, whose verdicts start as `certified`."""

    def __init__(self, network: Network, rows: pl.DataFrame, verdicts: list[_Row]) -> None:
        self.network, self.verdicts = network, verdicts
        moves, self._off_roster = _keep_valid(network, rows, verdicts)
        moves = moves.with_row_index("row").with_columns(size=pl.len().over("schedule", "trip"))
        # A slot's units are no train, and have no positions.
        self._in_slot = network.trips.is_slot[moves["trip"].to_numpy()]
        if len(network.slots):
            moves = moves.with_columns(size=pl.when(pl.Series(self._in_slot)).then(1).otherwise("size"))
        self.moves = with_frozen_positions(network, moves)
        self.unit_ids: dict[int, str] = dict(moves.select("unit", "unit_id").unique("unit").iter_rows())
        self.records: dict[str, list[_Row]] = defaultdict(list)

    def order(self, mending: RepairTuning | None, tuning: OrderTuning) -> pl.DataFrame:
        """The movements of the schedules that have an order, with its positions."""
        self._tell_basis()
        coupled = self._drop_misnumbered().filter(col.size > 1)
        positions, found = check_orders(rules_of(self.network.trips), coupled, tuning)
        stands = self.moves["schedule", "unit", "before", "trip"].filter(self.moves["stand"])
        for objections in found.values():
            objections.blockages.sort(key=lambda conflict: len(conflict.requirements))
        for schedule, crossing in find_crossings(self.network, *(column.to_numpy() for column in stands)):
            found.setdefault(schedule, Objections()).blockages.append(Conflict((), crossing=crossing))
        for schedule, objections in sorted(found.items()):
            if not objections.blockages:
                self._tell_misordered(schedule, objections)
                continue
            self._tell_blocked(schedule, objections.blockages)
            if mending:
                self._repair(schedule, objections.blockages, mending)
        witness = pl.ones(len(self.moves), pl.Int64, eager=True).scatter(coupled["row"], positions)
        witness.scatter(np.flatnonzero(self._in_slot), None)
        blocked = [schedule for schedule, objections in found.items() if objections.blockages]
        return self.moves.with_columns(position=witness).filter(~col.schedule.is_in(blocked))

    def reorder(self, positioned: pl.DataFrame) -> pl.DataFrame:
        """Repair the misordered schedules, and return their part of what `order` returned."""
        misordered = [number for number, row in enumerate(self.verdicts) if row["verdict"] == "misordered"]
        witnesses = positioned.filter(col.schedule.is_in(misordered))
        for schedule, repair_columns in describe_reorderings(self.moves, witnesses).items():
            self.verdicts[schedule].update(repair_columns)
        return witnesses

    def _tell_basis(self) -> None:
        """Only the units of coupled trips need positions."""
        given, coupled = col.position.is_not_null(), col.size > 1
        marked = self.moves.select("schedule", some=given, kept=given & coupled, lacking=~given & coupled)
        for schedule, some, kept, lacking in marked.group_by("schedule").max().iter_rows():
            partly = "own positions and witness" if kept else "witness"
            self.verdicts[schedule]["rests_on"] = "own positions" if some and not lacking else partly

    def _drop_misnumbered(self) -> pl.DataFrame:
        """Report positions that no formation or frozen trip has, and return the movements without them."""

        def say(row: Row) -> str:
            size = row["size"]
            if row["defies_past"]:
                own = row["frozen_position"]
                had = f"with it in position {own}" if own else "with another unit there"
                cause = f"which left before {moment(self.network, self.network.past.until)} {had}"
            elif 1 <= row["position"] <= size:
                cause = "and so does another unit"
            else:
                cause = (
                    "which it runs alone" if size == 1 else f"which has only {size} units, numbered from 1"
                )
            trip = self.network.trips.names[row["trip"]]
            return f"Unit {row['unit_id']} has position {row['position']} on trip {trip}, {cause}."

        if self.moves["position"].null_count() == len(self.moves):
            return self.moves
        repeated = ~pl.struct("schedule", "trip", "position").is_first_distinct()
        wrong = col.position.is_not_null() & (
            ~col.position.is_between(1, col.size) | repeated | col.defies_past
        )
        marked = self.moves.with_columns(wrong=wrong)
        for schedule, told in tell([(marked.filter("wrong"), say)]).items():
            self.verdicts[schedule].update(verdict="misordered", reasons=told, rests_on="own positions")
        return marked.with_columns(pl.when(~col.wrong).then("position"))

    def _tell_blocked(self, schedule: int, blockages: list[Conflict]) -> None:
        chains = [conflict_rows(self.network, conflict, self.unit_ids) for conflict in blockages]
        most = sum(conflict.crossing is None for conflict in blockages) + MOST_CROSSINGS_TOLD
        told = _first(partial(explain_rows, self.network), chains, most)
        self._record(schedule, "blocked", "movements", chains, told)

    def _tell_misordered(self, schedule: int, found: Objections) -> None:
        chains = [conflict_rows(self.network, c, self.unit_ids, found.pins) for c in found.misorders]
        told = _first(partial(explain_positions, self.network), chains, MOST_TOLD)
        told += self.verdicts[schedule]["reasons"]
        self._record(schedule, "misordered", "own positions", chains, told)

    def _record(
        self, schedule: int, verdict: str, basis: str, chains: Sequence[list[_Row]], reasons: list[str]
    ) -> None:
        link = blocking_row(chains[0])
        place = {name: link.get(name) for name in ("station", "platform", "trip_id")}
        self.verdicts[schedule].update(
            place, time=blocking_time(link), verdict=verdict, rests_on=basis, reasons=reasons
        )
        for number, chain in enumerate(chains, start=1):
            key = {"schedule": schedule, "verdict": verdict, "conflict": number}
            self.records["conflicts"] += [key | row for row in chain]

    def _repair(self, schedule: int, blockages: list[Conflict], tuning: RepairTuning) -> None:
        network, trips = self.network, self.network.trips
        first, end = self.moves["schedule"].to_numpy().searchsorted([schedule, schedule + 1])
        moves = self.moves[first:end]
        assignment, names = assignment_of(network, moves)
        outcome = repair(network, assignment, orders_of(moves), blockages, tuning)
        if isinstance(outcome, Repair):
            self._record_repair(schedule, outcome, names)
        else:
            self.verdicts[schedule].update(repaired=False, repair=outcome.describe(network))
            self.records["shunts"] += [
                {
                    "schedule": schedule,
                    "from_trip": trips.ids[tail],
                    "to_trip": trips.ids[head],
                    "rule": "resequence",
                    "station": network.station_ids[trips.destination[tail]],
                    "minutes": float(trips.departure[head] - trips.arrival[tail]) / 60,
                }
                for tail, head in outcome.turns
            ]

    def mend_rosters(self, tuning: RepairTuning) -> None:
        """Repair the schedules whose only faults are in their rotations or counters, where that is free."""
        for (schedule,), moves in self._off_roster.partition_by("schedule", as_dict=True).items():
            assignment, names = assignment_of(self.network, moves)
            if outcome := mend_roster(self.network, assignment, assignment, orders_of(moves), tuning):
                self._record_repair(schedule, outcome, names)
            else:
                words = "Not repaired: no exchange of duties that mends it at no cost was found."
                self.verdicts[schedule].update(repaired=False, repair=words)

    def _record_repair(self, schedule: int, outcome: Repair, names: list[str]) -> None:
        network = self.network
        self.verdicts[schedule].update(
            repaired=True,
            changed_units=len(outcome.changed_units),
            changed_rows=outcome.changed_rows,
            repair=outcome.describe(names),
        )
        rows = assignment_rows(network, replace(outcome.assignment, names=tuple(names)), outcome.orders)
        self.records["repaired"] += (
            name_depots(network, trace_movements(network, rows))
            .with_columns(
                schedule=schedule,
                type_id=lookup(pl.Series(network.fleet.type_ids), "type"),
                trip_id=lookup(pl.Series(network.trips.ids), "trip"),
            )
            .select("schedule", *schema("schedule").columns.keys() - {"schedule_id"})
            .to_dicts()
        )


def _first(say: Callable[[list[_Row]], str], chains: list[list[_Row]], most: int) -> list[str]:
    told = [say(chain) for chain in chains[:most]]
    if len(chains) > most:
        told[-1] += f" ({len(chains) - most} more like this.)"
    return told
