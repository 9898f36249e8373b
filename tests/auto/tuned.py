"""The default method under other tuning, so that small days take the paths of large ones."""

import time

from tusou.instance import load_instance
from tusou.search.options import Options
from tusou.solving import solve_since


def solve_tuned(source, tuning, **options):
    return solve_since(time.monotonic(), load_instance(source), Options(**options), tuning=tuning)
