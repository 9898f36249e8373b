"""The Markdown tables and the plots. `sql/benchmarks` decides what is in each."""

import re
from pathlib import Path

import polars as pl

from benchmarks.goals import GROUPS
from benchmarks.store import BOUNDS, PHASES, RUNS, read_table
from tusou import database
from tusou.errors import InputError
from tusou.tables import output_file

_VIEWS = ("views", "target_views", "peer_views", "study_views", "growth_views")
_LINES = ("summary", "certifying")
"""Their rows are sentences."""
_PLOTS = {
    "overview": "The seconds that each draw of each target took, by kind of railway",
    "growth": "Time and memory against trips, days, workers and schedules",
    "gaps": "The proven gap against time, for each draw",
}
_SECTIONS = {
    "contradictions": (
        "Contradictions",
        "A bound above a plan's cost, or the reverse: one of the two is wrong.",
    ),
    "targets": (
        "Targets",
        "Seconds for the whole process, except for an expansion. A gap and memory are the worst draw's.",
    ),
    "headline": ("Targets by kind", "The slowest target of each group."),
    "curves": ("Growth", "Seconds for the whole process. A gap and memory are the worst draw's."),
    "peer": (
        "Against HiGHS",
        "Solver seconds on the draws that both ran: the median, and in brackets the slowest.",
    ),
    "default_method": ("The default method", "Each run. Solver time leaves out start-up and saving."),
    "methods": ("The paper's study", "Totals over the instances that its methods ran on."),
    "ratios": (
        "Ratios",
        "The median draw's solver time and its ratio to `auto`, or what was left at the cap.",
    ),
    "comparison": (
        "Methods compared",
        "Solver times. A row is the median draw. Its ratio is to `auto` on that draw in the same invocation.",
    ),
    "phases": ("Time by phase", "Seconds. Phases may nest or run side by side."),
    "instances": ("Instances", "Those named with a seed or a draw have made-up data."),
    "failures": ("Runs without a result", "A refused model was over the size limit, and was not built."),
    "machines": (
        "Commands and hardware",
        "The latest run of each instance, method and gap is the one shown.",
    ),
}


def tabulate(folders: list[Path]) -> dict[str, pl.DataFrame]:
    """The result of each query, over every batch in the folders."""
    runs = read_table(folders, RUNS)
    if runs.is_empty():
        raise InputError(f"no measurements in {', '.join(map(str, folders))}")
    details = {name: read_table(folders, name) for name in (PHASES, BOUNDS)}
    groups = pl.DataFrame(list(GROUPS.items()), ["target_group", "title"], orient="row")
    details["benchmark_groups"] = groups.with_row_index("place")
    with database.connect(benchmark_runs=runs, **details) as connection:
        for views in _VIEWS:
            connection.execute(database.query(f"benchmarks/{views}"))
        names = [name for name in (*_SECTIONS, *_LINES, *_PLOTS) if name != "ratios"]
        tables = {name: connection.sql(database.query(f"benchmarks/{name}")).pl() for name in names}
    return tables | {"ratios": _ratios(tables["comparison"])}


def _ratios(comparison: pl.DataFrame) -> pl.DataFrame:
    """The comparison in brief: a row for each instance and a column for each method."""
    time, ratio = pl.col("Time (s)"), pl.col("Ratio") + "×"
    left = (pl.col("Gap") + " open").fill_null("no plan")
    cell = (
        pl.when(pl.col("Method") == "auto").then(time)
        .when(time.str.starts_with(">")).then(pl.concat_str(ratio.fill_null(time), left, separator="; "))
        .otherwise(pl.concat_str(time, ratio, separator="; ", ignore_nulls=True))
    )  # fmt: skip
    published = pl.col("Root gap").filter(pl.col("Method").str.ends_with("--plain")).drop_nulls().first()
    brief = comparison.select("Instance", "Method", published.over("Instance").alias("Root gap"), cell=cell)
    return brief.pivot("Method", index=["Instance", "Root gap"], aggregate_function="first")


def paste(tables: dict[str, pl.DataFrame], page: Path) -> None:
    """Put each table or plot between the page's `<!-- NAME -->` and `<!-- end -->`."""

    def filled(found: re.Match[str]) -> str:
        name, table = found[1], tables.get(found[1], pl.DataFrame())
        if table.is_empty():
            return found[0]
        if name in _PLOTS:
            _plot(name, table, page.with_name(f"{name}.svg"))
            shown = f"![{_PLOTS[name]}]({name}.svg)"
        elif name in _LINES:
            shown = "\n".join(f"- {line}" for line in table["line"])
        else:
            shown = _pipe_table(table.drop("Batch", "Runs", strict=False))
        return f"<!-- {name} -->\n\n{shown}\n\n<!-- end -->"

    text = re.sub(r"<!-- (\w+) -->.*?<!-- end -->", filled, page.read_text("utf-8"), flags=re.DOTALL)
    page.write_text(text, "utf-8")


def markdown(tables: dict[str, pl.DataFrame]) -> str:
    return "\n".join(
        f"## {title}\n\n{note}\n\n{_pipe_table(tables[name])}\n"
        for name, (title, note) in _SECTIONS.items()
        if len(tables[name])
    )


def _pipe_table(frame: pl.DataFrame) -> str:
    def cell(value: object) -> str:
        return "" if value is None else " ".join(str(value).split()).replace("|", r"\|").replace("<", "&lt;")

    frame = frame.select(column for column in frame if column.count())
    rows = [frame.columns, ["---"] * frame.width, *frame.iter_rows()]
    return "\n".join(f"| {' | '.join(map(cell, row))} |" for row in rows)


def write_report(tables: dict[str, pl.DataFrame], folder: Path) -> None:
    with output_file(folder / "tables.md") as staging:
        staging.write_text(markdown(tables), encoding="utf-8")
    for name in _PLOTS:
        if len(tables[name]):
            with output_file(folder / f"{name}.svg") as staging:
                _plot(name, tables[name], staging)


def _plot(name: str, points: pl.DataFrame, path: Path) -> None:
    try:
        from benchmarks.plot import plot_gaps, plot_growth, plot_overview
    except ModuleNotFoundError as error:
        raise InputError("the tables are saved, but the plots need matplotlib: install '.[bench]'") from error
    {"overview": plot_overview, "growth": plot_growth, "gaps": plot_gaps}[name](points, path)
