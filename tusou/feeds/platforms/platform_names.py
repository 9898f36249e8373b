"""One name for each platform: `Gleis 1` is `1`, but a metro's `1` is not the main line's."""

import polars as pl

from tusou.instance.look_alikes import PLATFORM_WORD_BY_NUMBER

_WORD_BEFORE = rf"^(?:{PLATFORM_WORD_BY_NUMBER})(?:[\s.:#-]*(?:n[or°º][\s.]*)?([0-9])|[\s.:-]+([a-z]\b))"
_WORD_AFTER = rf"([0-9][a-z]?)[\s.]*(?:{PLATFORM_WORD_BY_NUMBER})\.?$"
_AS_WRITTEN = ["station", "platform", "platform_stop", "railway"]


def with_platform_names(calls: pl.DataFrame, trains: pl.DataFrame) -> pl.DataFrame:
    """A platform takes its shortest spelling. A second railway's of that number is called `metro 1`."""
    runs = trains.group_by("run").agg(pl.first("railway"), chosen=(pl.col("role") == "chosen").any())
    calls = calls.join(runs, on="run", how="left", maintain_order="left")
    written = calls.drop_nulls(["platform", "railway"]).group_by(_AS_WRITTEN).agg(pl.col("chosen").any())
    written = written.with_columns(number=_number(pl.col("platform")))
    written = written.sort(~pl.col("chosen"), pl.col("railway") != "rail", "railway")
    # Railways that call at the very same stop share its platform.
    sharing = pl.first("railway").over("station", "number", "platform_stop")
    owner = pl.when(pl.col("platform_stop").is_null()).then("railway").otherwise(sharing)
    written = written.with_columns(owner=owner)
    shortest = pl.col("platform").sort_by(pl.col("platform").str.len_chars(), "platform").first()
    name = shortest.over("station", "number", "owner")
    is_first = pl.col("owner") == pl.first("owner").over("station", "number")
    names = written.select(
        *_AS_WRITTEN, platform_name=pl.when(is_first).then(name).otherwise(pl.format("{} {}", "owner", name))
    )
    named = calls.join(names, on=_AS_WRITTEN, how="left", nulls_equal=True, maintain_order="left")
    return named.with_columns(platform="platform_name").drop("platform_name", "railway", "chosen")


def _number(platform: pl.Expr) -> pl.Expr:
    """Without the word for a platform, case, spaces or leading zeros."""
    plain = platform.str.normalize("NFKC").str.to_lowercase()
    bare = plain.str.replace(_WORD_BEFORE, "${1}${2}").str.replace(_WORD_AFTER, "${1}")
    return bare.str.replace_all(r"\s", "").str.replace(r"^0+([0-9])", "${1}")
