import gc
import signal
import subprocess
import sys
import time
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


@pytest.fixture
def tusou_in_process(monkeypatch):
    """As `tusou_cli`, without the second that the program takes to start. Bad input raises `InputError`."""
    # Imported late, so that the limit on threads comes first.
    from typer.testing import CliRunner

    from tusou.cli.app import app

    def run(*arguments):
        monkeypatch.setattr("tusou.cli.solve.STARTED", time.monotonic())
        done = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
        return subprocess.CompletedProcess(arguments, done.exit_code, done.stdout, done.stderr)

    handlers = {stop: signal.getsignal(stop) for stop in (signal.SIGINT, signal.SIGTERM)}
    yield run
    for stop, handler in handlers.items():
        signal.signal(stop, handler)
