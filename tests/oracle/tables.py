"""Rows to and from files and frames."""

import csv
from pathlib import Path

import polars as pl


def read_rows(path):
    with Path(path).open(newline="", encoding="utf-8") as file:
        return [{name: cell or None for name, cell in row.items()} for row in csv.DictReader(file)]


def read_folder(folder):
    return {path.stem: read_rows(path) for path in Path(folder).glob("*.csv")}


def columns_of(rows):
    return list(dict.fromkeys(name for row in rows for name in row))


def write_rows(rows, path):
    with Path(path).open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, columns_of(rows))
        writer.writeheader()
        for row in rows:
            writer.writerow({k: str(v).lower() if isinstance(v, bool) else v for k, v in row.items()})
    return path


def write_folder(tables, folder):
    Path(folder).mkdir(parents=True, exist_ok=True)
    for name, rows in tables.items():
        if rows:
            write_rows(rows, Path(folder) / f"{name}.csv")
    return folder


def to_frame(rows):
    """A column in which every cell is empty is left out."""
    cells = {name: [row.get(name) for row in rows] for name in columns_of(rows)}
    filled = {name: column for name, column in cells.items() if any(cell is not None for cell in column)}
    return pl.DataFrame(filled, strict=False)


def to_frames(tables):
    return {name: to_frame(rows) for name, rows in tables.items() if rows}
