"""The schemas in `parquet_schemas/`, where each table is described once."""

import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any, Literal

import polars as pl

from tusou.resources import resource_folder
from tusou.tables import limits
from tusou.tables.names import fold, match

DTYPES: Mapping[str, pl.DataType] = {
    "text": pl.String(),
    "integer": pl.Int64(),
    "number": pl.Float64(),
    "seats": pl.Float64(),
    "minutes": pl.Float64(),
    "boolean": pl.Boolean(),
    "clock": pl.String(),
    "date": pl.String(),
    "timestamp": pl.Datetime("us", "UTC"),
    "list of text": pl.List(pl.String),
    "list of integer": pl.List(pl.Int64),
}


@dataclass(frozen=True)
class Column:
    """An empty cell takes `default`, or else means what `if_empty` says in words."""

    name: str
    type: str
    description: str = ""
    required: bool = False
    default: float | bool | str | None = None
    if_empty: str | None = None
    without: str | None = None
    """What follows if the column is left out, where that is seldom meant."""
    minimum: float = -limits.MAX_NUMBER
    maximum: float = limits.MAX_NUMBER
    choices: list[int | str] | None = None
    aliases: list[str] = field(default_factory=list)
    """Headings that stand for it where its own name is absent, the likeliest first."""
    later: bool = False
    """Version 0.1 did not have it, and what was valid then must keep its meaning."""
    refers_to: str | None = None
    """The `table.column` that must have each of its values."""
    names: Literal["station", "platform", "family"] | None = None
    """What it names, where no table has to list them all. Such names are checked for slips."""
    at: str = "station_id"
    """Of a platform: the column that has its station."""
    instead_of: str | None = None
    """The required column that a row may leave empty by filling this one."""
    label: bool = False
    """It is shown to people, and changes no plan."""
    after: str | None = None
    """Of a clock time that ends a span: the column that begins it."""
    not_before: str | None = None
    """Likewise, where the span may be an instant."""

    @property
    def dtype(self) -> pl.DataType:
        return DTYPES[self.type]

    @property
    def numeric(self) -> bool:
        return self.dtype.is_numeric()


@dataclass(frozen=True)
class Schema:
    """A table's columns by name, in order. `settings` describes the rows of a name/value table."""

    name: str
    columns: Mapping[str, Column]
    description: str = ""
    key: list[str] = field(default_factory=list)
    settings: Mapping[str, Column] = field(default_factory=dict)
    max_rows: int = limits.MAX_ROWS
    max_megabytes: int = limits.MAX_MEGABYTES
    among_trips: bool = False
    """Its times have an effect only between the first departure and the last arrival."""

    @cached_property
    def polars(self) -> pl.Schema:
        return pl.Schema({name: column.dtype for name, column in self.columns.items()})

    @cached_property
    def required(self) -> list[str]:
        return [name for name, column in self.columns.items() if column.required]

    @cached_property
    def stand_ins(self) -> dict[str, str]:
        """For a required column, the one that a row may fill instead."""
        return {column.instead_of: name for name, column in self.columns.items() if column.instead_of}

    @cached_property
    def spelt_out(self) -> "Schema":
        """The table as it is used, once every row has its required columns and the stand-ins are gone."""
        return replace(self, columns={name: c for name, c in self.columns.items() if not c.instead_of})

    @cached_property
    def _headings(self) -> dict[str, str]:
        aliases = {fold(alias): c.name for c in reversed([*self.columns.values()]) for alias in c.aliases}
        return aliases | {fold(name): name for name in self.columns}

    def column_for(self, heading: str) -> str | None:
        """The column that a heading may stand for."""
        return self._headings.get(fold(heading))

    def columns_among(self, headings: Iterable[str]) -> dict[str, str]:
        """Each column that these headings give, with the first that has its name, or else its best alias."""
        last_first = list(headings)[::-1]
        free = {fold(heading): heading for heading in last_first if not heading.startswith("#")}
        found = {name: free.pop(fold(name)) for name in self.columns if fold(name) in free}
        for name, column in self.columns.items() if free else ():
            if name not in found and (
                alias := next(filter(free.__contains__, map(fold, column.aliases)), "")
            ):
                found[name] = free.pop(alias)
        # A mark before a column's own name may mean "number of", as in `# cars`, or start a header line.
        for heading in (heading for heading in last_first if heading.startswith("#")):
            meant = self.columns.get(match(heading, self.columns) or "")
            if meant and not meant.later and (meant.required or heading.startswith("# ")):
                found.setdefault(meant.name, heading)
        return found

    def empty(self) -> pl.DataFrame:
        return pl.DataFrame(schema=self.polars)

    def conform(self, frame: pl.DataFrame) -> pl.DataFrame:
        """Exactly the schema's columns, in order and cast. An absent optional column is all null."""
        if not frame.width:
            return self.empty()
        present = set(frame.columns)
        return frame.with_columns(
            (pl.col(name) if name in present or column.required else pl.lit(None))
            .cast(column.dtype)
            .alias(name)
            for name, column in self.columns.items()
        ).select(*self.columns)


@cache
def schema(name: str) -> Schema:
    """The schema in `parquet_schemas/<name>.toml`. With `columns_of`, it only amends another's columns."""
    entries = _entries(name)
    if parent := entries.pop("columns_of", None):
        own = entries["columns"]
        entries["columns"] = {
            key: entry | own.get(key, {}) for key, entry in _entries(parent)["columns"].items()
        }
    for section in ("columns", "settings"):
        entries[section] = {key: Column(key, **entry) for key, entry in entries.get(section, {}).items()}
    return Schema(name, **entries)


def _entries(name: str) -> dict[str, Any]:
    return tomllib.loads(
        resource_folder("parquet_schemas").joinpath(f"{name}.toml").read_text(encoding="utf-8")
    )


@cache
def schema_names() -> frozenset[str]:
    """Every table that has a schema."""
    names = (entry.name for entry in resource_folder("parquet_schemas").iterdir())
    return frozenset(name.removesuffix(".toml") for name in names if name.endswith(".toml"))
