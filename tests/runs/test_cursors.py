"""A cursor, which other threads and tools use, is as good as its connection."""

import duckdb
import pytest

import tusou
from tusou.runs.connection import descriptions


def test_a_cursor_sees_every_view(runs):
    connection = tusou.connect(runs / "plan")
    cursor = connection.cursor()
    for query in ["SELECT minutes('25:30')", *(f"SELECT count(*) FROM {name}" for name in descriptions())]:
        assert cursor.execute(query).fetchall() == connection.execute(query).fetchall()
    assert cursor.execute("SELECT run_id FROM runs").fetchall() == [("plan",)]


@pytest.mark.parametrize(
    "statement",
    [
        "COPY trips TO '{}/trips.csv'",
        "FROM glob('{}/*')",
        "ATTACH '{}/new.db'",
        "SET enable_external_access = true",
    ],
)
def test_a_cursor_reaches_no_file(runs, tmp_path, statement):
    connection = tusou.connect(runs / "plan")
    with pytest.raises((duckdb.PermissionException, duckdb.InvalidInputException)):
        connection.cursor().execute(statement.format(tmp_path))
    assert list(tmp_path.iterdir()) == []
