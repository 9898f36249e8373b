"""A plan's frames for a run that does not store them: a certification, or a solve by an earlier release."""

import warnings
from collections.abc import Mapping
from functools import cache

import polars as pl

from tusou.instance import Instance, load_instance
from tusou.instance.instance import TABLE_NAMES
from tusou.network import Network, build_network
from tusou.plans import PlanTables, trace_schedule
from tusou.plans.plan_tables import OF_MAINTENANCE, STORED
from tusou.tables import schema


def derive_plan_tables(tables: Mapping[str, pl.LazyFrame]) -> dict[str, pl.LazyFrame]:
    """Those of its plan or of each witness. They are worked out if a query asks, as a batch may be large."""

    @cache
    def railway() -> tuple[Instance, Network]:
        with warnings.catch_warnings(action="ignore"):
            instance = load_instance({name: tables[name].collect() for name in TABLE_NAMES if name in tables})
        return instance, build_network(instance)

    @cache
    def plans() -> list[tuple[str | None, PlanTables]]:
        instance, network = railway()
        rows = schema("schedule").conform(source.collect())
        return [
            (own["schedule_id"][0], PlanTables(instance, network, trace_schedule(network, own)))
            for own in rows.partition_by("schedule_id")
        ]

    def deferred(name: str) -> pl.LazyFrame:
        @cache
        def rows() -> pl.DataFrame:
            if name in OF_MAINTENANCE and not railway()[1].has_maintenance:
                return schema(name).empty()
            return pl.concat([schema(name).empty(), *(plan.stored(name, key) for key, plan in plans())])

        return pl.defer(rows, schema=schema(name).polars)

    source = tables.get("schedule", tables.get("witnesses", schema("schedule").empty().lazy()))
    return {name: deferred(name) for name in STORED if name not in tables}
