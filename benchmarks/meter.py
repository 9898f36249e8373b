"""`meter.py SECONDS COMMAND...` runs a command, kills it after so long, and prints what it used as JSON.

A child's peak memory starts from its parent's, so the suite starts each run through this small process.
"""

import json
import resource
import subprocess
import sys
import time


def measure(seconds: float, command: list[str]) -> dict[str, object]:
    start = time.perf_counter()
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=seconds, check=False)
        ending = {"exit_status": done.returncode, "output": done.stdout, "errors": done.stderr}
    except subprocess.TimeoutExpired:
        ending = {"exit_status": None, "output": "", "errors": ""}
    wall = time.perf_counter() - start
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return {
        **ending,
        "wall_seconds": wall,
        "cpu_seconds": usage.ru_utime + usage.ru_stime,
        "peak_megabytes": usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6,
    }


if __name__ == "__main__":
    print(json.dumps(measure(float(sys.argv[1]), sys.argv[2:])))
