"""Running out of memory is not taken for damage in a file."""

import openpyxl
import pyarrow
import pyarrow.parquet
import pytest

from tests.tables.samples import write
from tusou.instance import load_instance, save_instance


@pytest.mark.parametrize(
    ("name", "reader", "error"),
    [
        ("day", (pyarrow.parquet.ParquetFile, "read"), pyarrow.ArrowMemoryError("malloc of size 64 failed")),
        ("day.xlsx", (openpyxl, "load_workbook"), MemoryError()),
    ],
)
def test_a_reader_passes_it_on(tmp_path, monkeypatch, name, reader, error):
    def fail(*_, **__):
        raise error

    save_instance(load_instance(write(tmp_path / "in")), tmp_path / name)
    monkeypatch.setattr(*reader, fail)
    with pytest.raises(MemoryError):
        load_instance(tmp_path / name)
