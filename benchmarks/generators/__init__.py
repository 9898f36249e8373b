"""Seeded generators. Every timetable, fleet and demand that they make is made up."""
