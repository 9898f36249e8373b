"""Published timetables as the tables of an instance. Start at `importing.import_feed`.

Each format has a package (`gtfs`, `cif`) that reads the days into a `published_day.Timetable`. From there
`drafting` makes the tables alike for all, with `vehicles` for links and the fleet and `sides` for directions.
"""

from tusou.feeds.importing import import_feed

__all__ = ["import_feed"]
