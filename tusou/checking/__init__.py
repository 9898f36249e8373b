"""Verdicts on schedules from other systems."""
