"""Units that stand at stations between trips. The model puts no limit on them, so the page shows them."""

from collections import Counter, defaultdict
from typing import NamedTuple

from tusou import clock
from tusou.instance import Instance
from tusou.network import DEPOT
from tusou.report.duties import Duties
from tusou.report.scale import Scale


class Wait(NamedTuple):
    station: str
    unit_id: str
    start: int
    end: int
    next_trip: str

    @property
    def seconds(self) -> int:
        return self.end - self.start

    @property
    def times(self) -> str:
        return f"{clock.show(self.start)}–{clock.show(self.end)}"


class Station(NamedTuple):
    """`outline` is an SVG path of the count through the day: per cent across, and units up."""

    station: str
    peak: int
    peak_time: str
    longest: Wait
    outline: str


def list_waits(instance: Instance, duties: Duties) -> list[Wait]:
    """Longest first. A unit that runs empty waits where it is going, from the soonest it can be there."""
    table = duties.timetable
    runs = {(a, b): m for a, b, m in instance.empty_runs.select("origin", "destination", "duration").rows()}
    waits = []
    for leg in duties.all_legs():
        if leg.before != DEPOT:
            station, start, end = table.origin[leg.trip], table.arrival[leg.before], table.departure[leg.trip]
            if leg.empty:
                start += round(60 * runs.get((table.destination[leg.before], station), 0))
            if start < end:
                waits.append(Wait(station, duties.unit_ids[leg.unit], start, end, table.ids[leg.trip]))
    return sorted(waits, key=lambda wait: wait.start - wait.end)


def list_stations(waits: list[Wait], scale: Scale) -> list[Station]:
    """Busiest first."""
    by_station = defaultdict(list)
    for wait in waits:
        by_station[wait.station].append(wait)
    return sorted((_station(own, scale) for own in by_station.values()), key=lambda station: -station.peak)


def _station(waits: list[Wait], scale: Scale) -> Station:
    changes = Counter(wait.start for wait in waits)
    changes.subtract(wait.end for wait in waits)
    count = peak = peak_time = 0
    outline = ["M0 0"]
    for time, change in sorted(changes.items()):
        count += change
        outline.append(f"H{scale.at(time):.2f}V{-count}")
        if count > peak:
            peak, peak_time = count, time
    return Station(waits[0].station, peak, clock.show(peak_time), waits[0], "".join(outline) + "H100")
