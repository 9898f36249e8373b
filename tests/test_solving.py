"""How a solve from Python stops, and how its script ends."""

import subprocess
import sys
from pathlib import Path

import pytest

import tusou
from benchmarks.generators.regions import regions


def test_on_progress_stops_a_solve_by_raising_stop_iteration():
    seen = []

    def until_a_plan(progress):
        seen.append(progress)
        if progress.objective is not None:
            raise StopIteration
        return True  # as tqdm's `update` does; it must not stop anything

    result = tusou.solve(regions(300, 1), gap=0, on_progress=until_a_plan)
    assert (result.status, result.stop_reason) == ("feasible", "interrupted")
    assert [progress.objective is None for progress in seen] == [True] * (len(seen) - 1) + [False]
    assert result.objective <= seen[-1].objective


SCRIPT = """
import atexit, sys, time
atexit.register(print, "handler")
import highspy, numpy as np
from tusou.search.monitor import Monitor
from tusou.search.watchdog import watch

def work():
    # A market split problem, which HiGHS cannot finish.
    highs, weights = highspy.Highs(), np.random.default_rng(0).integers(100, size=(8, 70))
    highs.silent()
    highs.addBinaries(70)
    for row in weights:
        highs.addRow(row.sum() // 2, row.sum() // 2, 70, np.arange(70), row)
    while monitor.seconds < 0.7:
        highs.setOptionValue("time_limit", float(sys.argv[2]))
        highs.run()
    print("search")

class Lingers:
    def __del__(self, sleep=time.sleep):
        sleep(0.3)

sys.lingering, unclosed = Lingers(), open(sys.argv[1], "w")
unclosed.write("kept")
print("buffered")
monitor = Monitor(None, time_limit=0.3)
watch(work, monitor, lambda: None, grace=0)
atexit.register(unclosed.close)
sys.exit(7)
"""


@pytest.mark.parametrize("seconds", [1.5, 0.02], ids=["HiGHS runs on", "HiGHS returns as Python ends"])
def test_a_script_ends_in_its_own_way_while_a_search_is_left_behind(tmp_path, seconds):
    command = [sys.executable, "-c", SCRIPT, tmp_path / "file", str(seconds)]
    done = subprocess.run(
        command, capture_output=True, text=True, check=False, timeout=120, cwd=Path(__file__).parents[1]
    )
    assert (done.returncode, done.stdout, done.stderr) == (7, "buffered\nsearch\nhandler\n", "")
    assert (tmp_path / "file").read_text() == "kept"
