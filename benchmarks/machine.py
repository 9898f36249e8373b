"""The hardware and software behind a measurement."""

import os
import platform
import re
from importlib.metadata import version
from pathlib import Path

from tusou.search.worker_pool import cores


def describe_machine() -> dict[str, object]:
    packages = ", ".join(f"{name} {version(name)}" for name in ("tusou", "highspy", "duckdb", "polars"))
    return {
        "processor": _processor(),
        "cores": cores(),
        "memory_gigabytes": os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 1e9,
        "software": f"{platform.system()}, Python {platform.python_version()}, {packages}",
    }


def _processor() -> str:
    listing = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*:\s*(.+)", listing.read_text()) if listing.exists() else None
    return found[1] if found else platform.processor() or platform.machine()
