"""A day with one rule of maintenance lifted: to see whether it decides, and to find plans that break it."""

from math import inf

from tests.oracle.exhaustive import TooManyStates, optimum_of

OUT_OF_REACH = 10**6  # a limit that no unit meets, but which makes every cycle take a slot


def _out_of_reach(limit):
    def lifted(tables):
        rows = [row | {limit: OUT_OF_REACH} if row.get(limit) else row for row in tables["unit_types"]]
        return {**tables, "unit_types": rows}

    return lifted


def _without_columns(table, *columns):
    def lifted(tables):
        rows = [
            {name: None if name in columns else cell for name, cell in row.items()}
            for row in tables.get(table, [])
        ]
        return {**tables, table: rows} if rows else tables

    return lifted


def _without_units(tables):
    return {**tables, "units": []} if tables.get("units") else tables


def _without_period(tables):
    return {**tables, "settings": [row for row in tables["settings"] if row["name"] != "period_days"]}


RELAXATIONS = {
    "max_distance": _out_of_reach("max_distance"),
    "max_days": _out_of_reach("max_days"),
    "limits": _without_columns("unit_types", "max_distance", "max_days"),
    "min_units": _without_columns("slots", "min_units"),
    "slot type": _without_columns("slots", "type_id"),
    "ready": _without_columns("units", "ready"),
    "home": _without_columns("units", "station_id", "ready"),
    "units": _without_units,
    "period": _without_period,
}


def relaxed_days(tables):
    """Rule -> the tables without it, for each rule that the day has."""
    return {rule: lifted for rule, lift in RELAXATIONS.items() if (lifted := lift(tables)) != tables}


def deciding_rules(tables, patience=1500):
    """The rules without which the day has another optimum. A search that is too long counts for nothing."""

    def least_cost(day):
        best = optimum_of(day, patience=patience)
        return round(best.cost, 6) if best else inf

    rules = set()
    for rule, lifted in relaxed_days(tables).items():
        try:
            if least_cost(lifted) != least_cost(tables):
                rules.add(rule)
        except TooManyStates:
            continue
    return rules
