"""The hardware and software behind a measurement."""

import os
import platform
import re
import subprocess
from importlib.metadata import version
from pathlib import Path

from tusou.search.worker_pool import cores

ROOT = Path(__file__).parents[1]
CHANGED = "+changes"
"""Follows a commit that the checkout differs from."""
_MEASURED = (
    *("tusou", "sql", "parquet_schemas", "benchmarks", "pyproject.toml"),
    ":!sql/benchmarks",
    *(f":!benchmarks/{name}.py" for name in ("commands", "publishing", "tables", "plot")),
)
"""What can change a measurement. Docs, tests, the choice of runs and the look of the tables cannot."""


def describe_machine() -> dict[str, object]:
    packages = ", ".join(f"{name} {version(name)}" for name in ("tusou", "highspy", "duckdb", "polars"))
    return {
        "processor": _processor(),
        "cores": cores(),
        "memory_gigabytes": os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 1e9,
        "software": f"{platform.system()}, Python {platform.python_version()}, {packages}",
    }


def measured_commit() -> str | None:
    """The last one that changed any of that. None outside a checkout."""

    def git(*arguments: str) -> str:
        command = ["git", *arguments, "--", *_MEASURED]
        return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout.strip()

    try:
        commit = git("log", "-1", "--format=%H")[:7]
        return commit + CHANGED * bool(git("status", "--porcelain")) if commit else None
    except (OSError, subprocess.CalledProcessError):
        return None


def _processor() -> str:
    listing = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*:\s*(.+)", listing.read_text()) if listing.exists() else None
    return found[1] if found else platform.processor() or platform.machine()
