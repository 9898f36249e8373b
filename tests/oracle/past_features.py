"""Which of the hard cases of a frozen past a day has, so that a test can tell that it met them."""

from tests.oracle.exhaustive import TooManyStates, optimum
from tests.oracle.railway import Railway


def past_features(railway):
    baseline, features = railway.baseline, set()
    for leg in baseline.begun:
        if leg.kind == "entry":
            features.add("begun entry")
        elif leg.end not in baseline.frozen:
            features.add(f"begun {leg.kind} for a later trip")
    if any(move.first and move.stay for moves in baseline.frozen.values() for move in moves):
        features.add("frozen visit")
    return features


def names_decide(tables, best):
    """Whether the day would cost less than `best`, had a like unit of the coupled train left in its place.

    The day is one of `parting_instance`.
    """
    rows = Railway(tables).baseline.rows
    leaving = next((row for row in rows if row["trip_id"] == "frozen"), None)
    for other in rows if leaving else ():
        if (other["trip_id"], other["type_id"]) == ("coupled", leaving["type_id"]):
            changed = [{**row, "unit_id": other["unit_id"]} if row is leaving else row for row in rows]
            try:
                found = optimum(Railway({**tables, "baseline": changed}), patience=1500)
            except TooManyStates:
                continue
            if found and found.cost < best - 1e-6:
                return True
    return False
