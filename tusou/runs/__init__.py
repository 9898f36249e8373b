"""Results as tables: what `solve` returns, the folder of a run, and SQL over many such folders."""

from tusou.runs.connection import connect

__all__ = ["connect"]
