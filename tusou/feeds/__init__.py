"""Published timetables, in GTFS or GB CIF, as the tables of an instance."""

from tusou.feeds.importing import import_feed

__all__ = ["import_feed"]
