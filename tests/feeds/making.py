"""Small made-up feeds, and a way to look at what is imported from them."""

import math
import warnings
import zipfile
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import polars as pl

from tusou.feeds import import_feed
from tusou.instance import load_instance

TUESDAY = "2026-03-03"
LINE = {"A": (0, 0), "B": (10, 0), "C": (20, 0)}
WEEKS = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
_folders = count()


def lat_lon(east, north):
    """Kilometres from a point at 50° N."""
    return f"{50 + north / 111.195:.6f},{8 + east / 111.195 / math.cos(math.radians(50)):.6f}"


def calls(trip, stops, start=8 * 60, hop=10, dwell=0):
    rows, minute = [], start
    for place, stop in enumerate(stops):
        leaves = minute + dwell * (0 < place < len(stops) - 1)
        times = ",".join(f"{time // 60:02}:{time % 60:02}:00" for time in (minute, leaves))
        rows.append(f"{trip},{times},{stop},{place + 1}\n")
        minute = leaves + hop
    return "".join(rows)


def gtfs(trips=None, places=LINE, outlines=None, dwell=0, **files):
    """The files of a feed. `trips` gives each trip's stops, and `outlines` its shape in kilometres."""
    trips, outlines = trips or {"up": "ABC", "down": "CBA"}, outlines or {}
    made = {
        "agency": "agency_id,agency_name\nR,Made-up Rail\n",
        "routes": "route_id,agency_id,route_short_name,route_type\nr,R,Red,2\n",
        "calendar": WEEKS + "s,1,1,1,1,1,0,0,20260302,20260327\n",
        "stops": "stop_id,stop_name,stop_lat,stop_lon\n"
        + "".join(f"{name},{name},{lat_lon(*place) if place else ','}\n" for name, place in places.items()),
        "trips_txt": "route_id,service_id,trip_id,shape_id\n"
        + "".join(f"r,s,{trip},{trip if trip in outlines else ''}\n" for trip in trips),
        "stop_times": "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
        + "".join(calls(*trip, 60 * (8 + index), dwell=dwell) for index, trip in enumerate(trips.items())),
        "shapes": "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\n"
        + "".join(
            f"{trip},{lat_lon(*point)},{index}\n"
            for trip, points in outlines.items()
            for index, point in enumerate(points)
        ),
    } | files
    return {f"{name.removesuffix('_txt')}.txt": text for name, text in made.items() if text is not None}


def timed(trips, places=LINE, hop=10, dwell=0, **files):
    """`trips` gives each trip's stops, the minute at which it starts and any block and train number."""
    rows = "".join(f"r,s,{name},{','.join(trip[2:])}\n" for name, trip in trips.items())
    times = "".join(calls(name, *trip[:2], hop, dwell) for name, trip in trips.items())
    return gtfs(
        places=places,
        trips_txt="route_id,service_id,trip_id,block_id,trip_short_name\n" + rows,
        stop_times="trip_id,arrival_time,departure_time,stop_id,stop_sequence\n" + times,
        **files,
    )


def association(
    main, other, category, place, stp="P", day=None, days_apart="S", period="2603022603271111100"
):
    """`place` may have the two trains' suffixes in its eighth and ninth columns."""
    period = day * 2 + period[-7:] if day else period
    return f"AAN{main}{other}{period}{category}{days_apart}{place:9}TP".ljust(79) + stp


def schedule(
    uid,
    points,
    stp="P",
    dates="260302260327",
    days="1111100",
    kind="POO",
    operator="AA",
    action="N",
    power="",
    traits="",
):
    """`points` are like `ALPHA 0800`, `BRAVO 0810 0812 RM` and, for a pass, `JUNCN /0815H`.

    `ALPHA:2` is platform 2, and `ALPHA#2` the second call there. `CR EE5A01` changes category and headcode.
    """
    lines = [f"BS{action}{uid}{dates}{days} {kind}2A01    112345678 {power:10}{traits}".ljust(79) + stp]
    if points:
        lines.append(f"BX         {operator}Y")
    for index, point in enumerate(points):
        place, time, *rest = point.split()
        place, _, platform = place.partition(":")
        tiploc, _, suffix = place.partition("#")
        place = f"{tiploc:7}{suffix}"
        if tiploc == "CR":
            lines.append(f"CR{points[index + 1].split()[0].partition(':')[0]:8}{time}")
        elif index in (0, len(points) - 1):
            lines.append(f"{'LT' if index else 'LO'}{place:8}{time:5}{time[:4]}{platform}")
        elif time.startswith("/"):
            lines.append(f"LI{place:8}{'':10}{time[1:]:5}00000000{platform}")
        else:
            times = f"{time:5}{rest[0]:5}{'':5}{time[:4]}{rest[0][:4]}"
            lines.append(f"LI{place:8}{times}{platform:9}T {''.join(rest[1:])}")
    return lines


def cif(*parts):
    lines = ["HDTPS.MADEUP.PD260301".ljust(46) + "F", *(line for part in parts for line in part), "ZZ"]
    return "".join(f"{line:80}\r\n" for line in lines)


def write(path, files):
    """A zip or a folder of `files`, or one file if that is text or bytes."""
    if not isinstance(files, dict):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(files.encode() if isinstance(files, str) else files)
    elif path.suffix == ".zip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, text in files.items():
                archive.writestr(name, text)
    else:
        for name, text in files.items():
            write(path / name, text)
    return path


@dataclass
class Imported:
    folder: Path
    report: dict
    instance: object

    @property
    def trips(self):
        return {trip["trip_id"]: trip for trip in self.instance.trips.to_dicts()}

    def column(self, *names):
        picked = {key: tuple(trip[name] for name in names) for key, trip in self.trips.items()}
        return picked if len(names) > 1 else {key: values[0] for key, values in picked.items()}

    def table(self, name):
        return pl.read_csv(self.folder / f"{name}.csv", infer_schema=False)

    def notes(self, kind):
        return dict(self.table("import/notes").filter(kind=kind).select("trip_id", "detail").rows())

    def ends(self, station):
        """The station's neighbours, in one string for each of its ends."""
        ways = self.table("import/sides").filter(station=station)
        return sorted("".join(sorted(names)) for names in ways.group_by("side").agg("neighbour")["neighbour"])


def imported(tmp_path, feed, date=TUESDAY, **options):
    """Imports a path, GTFS files or CIF text. What is written must load without a warning."""
    folder = tmp_path / str(next(_folders))
    if not isinstance(feed, Path):
        feed = write(folder / ("feed" if isinstance(feed, dict) else "feed.cif"), feed)
    report = import_feed(feed, date, folder / "out", **options)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return Imported(folder / "out", report, load_instance(folder / "out"))
