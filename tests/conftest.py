import gc
import subprocess
import sys
from pathlib import Path

import pytest

from tusou.cli.threads import limit_library_threads

# On tiny tables, threads only wait for each other, and xdist keeps every core busy without them. The manual's
# samples still run with as many as a user's would.
limit_library_threads(1)
gc.set_threshold(100_000)  # As the program does.

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The reference data that sits beside a maintainer's checkout."""
    if not (SHARED / "SPEC.md").exists():
        pytest.skip("the reference data in ../shared is absent")
    return SHARED


@pytest.fixture(scope="session")
def tusou_cli():
    """Runs the real program: `tusou_cli("solve", path, "--json")` gives a CompletedProcess."""

    def run(*arguments, **options):
        command = [sys.executable, "-m", "tusou", *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True, check=False, timeout=300, **options)

    return run
