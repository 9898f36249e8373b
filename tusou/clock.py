"""Clock times. Tables hold them as `HH:MM` or `HH:MM:SS` text, which may pass 24:00."""

import polars as pl


def to_seconds(clock: pl.Expr) -> pl.Expr:
    """Seconds after midnight of a clock time in the stored form."""
    parts = clock.str.split(":").cast(pl.List(pl.Int64))
    return (
        parts.list.get(0) * 3600 + parts.list.get(1) * 60 + parts.list.get(2, null_on_oob=True).fill_null(0)
    )


def seconds_of(clock: str) -> int:
    """`to_seconds` for one value."""
    hours, minutes, *seconds = map(int, clock.split(":"))
    return 3600 * hours + 60 * minutes + sum(seconds)


def from_seconds(seconds: pl.Expr) -> pl.Expr:
    """The stored form of a number of seconds after midnight."""

    def padded(part: pl.Expr) -> pl.Expr:
        return part.cast(pl.String).str.zfill(2)

    short = padded(seconds // 3600) + ":" + padded(seconds // 60 % 60)
    return pl.when(seconds % 60 == 0).then(short).otherwise(short + ":" + padded(seconds % 60))


def from_signed_seconds(seconds: pl.Expr) -> pl.Expr:
    """A unit may leave its depot before the day begins, at `-00:10`."""
    shown = from_seconds(seconds.abs())
    return pl.when(seconds >= 0).then(shown).otherwise("-" + shown)


def show(seconds: int) -> str:
    """`from_seconds` for one value."""
    short = f"{seconds // 3600:02}:{seconds // 60 % 60:02}"
    return f"{short}:{seconds % 60:02}" if seconds % 60 else short
