"""Distances and bearings between nearby points on the globe."""

import polars as pl

KM_PER_DEGREE = 111.195


def kilometres(lat: pl.Expr, lon: pl.Expr, to_lat: pl.Expr, to_lon: pl.Expr) -> pl.Expr:
    """Along the great circle."""
    north, east = ((to_lat - lat).radians() / 2).sin(), ((to_lon - lon).radians() / 2).sin()
    haversine = north**2 + lat.radians().cos() * to_lat.radians().cos() * east**2
    return (2 * haversine.sqrt().clip(0, 1).arcsin()).degrees() * KM_PER_DEGREE


def bearing(lat: pl.Expr, lon: pl.Expr, to_lat: pl.Expr, to_lon: pl.Expr) -> pl.Expr:
    """Degrees anticlockwise from east; null between points that coincide."""
    north, east = to_lat - lat, ((to_lon - lon + 180) % 360 - 180) * lat.radians().cos()
    return pl.when((north != 0) | (east != 0)).then(pl.arctan2(north, east).degrees())


def angle_between(first: pl.Expr, second: pl.Expr) -> pl.Expr:
    """From 0 for equal bearings to 180 for opposite ones."""
    return ((first - second + 180) % 360 - 180).abs()


def crow_flies(calls: pl.DataFrame) -> pl.DataFrame:
    """Each run's length in `straight` lines between those of its calls that have coordinates."""
    lat, lon, run = pl.col("lat"), pl.col("lon"), pl.col("run")
    hops = calls.drop_nulls(["lat", "lon"]).select(
        run, straight=pl.when(run == run.shift()).then(kilometres(lat.shift(), lon.shift(), lat, lon))
    )
    return hops.drop_nulls().group_by(run).agg(pl.sum("straight"))
