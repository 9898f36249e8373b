import shutil
import signal
import time
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def _in_a_users_folder(tmp_path, monkeypatch):
    """It holds the made-up inputs of the releases' manuals. A command leaves this process as it was."""
    shutil.copytree(Path(__file__).parent / "inputs", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("tusou.cli.solve.STARTED", time.monotonic())
    handlers = {stop: signal.getsignal(stop) for stop in (signal.SIGINT, signal.SIGTERM)}
    yield
    for stop, handler in handlers.items():
        signal.signal(stop, handler)
