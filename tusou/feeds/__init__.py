"""Published timetables (GTFS, CIF) as instances."""
