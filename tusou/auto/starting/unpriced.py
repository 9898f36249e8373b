"""A first plan for a day with a price on operations, made as if there were none.

That model is a quarter of the size and nearly a plain flow, and tidying then removes most of the operations.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tusou.auto.tidying.tidy import tidy_plan
from tusou.auto.tuning import Tuning
from tusou.network import Network
from tusou.search.monitor import ANY_PLAN, Monitor


def plan_without_price(
    monitor: Monitor, search: Callable[[Monitor], None], seed: int, workers: int, tuning: Tuning
) -> None:
    """`search` works on the monitor that it is given. Its bound holds here too, as operations only add."""
    trial = Monitor(_without_price(monitor.network), gap=ANY_PLAN, parent=monitor)
    search(trial)
    if trial.plan:
        monitor.offer(trial.plan.assignment, "unpriced", orders=trial.plan.orders)
        tidied = tidy_plan(trial.network, trial.plan, lambda: monitor.remaining, seed, workers, tuning)
        monitor.offer(tidied.assignment, "unpriced", orders=tidied.orders)
    monitor.raise_bound(trial.bound)


def _without_price(network: Network) -> Network:
    stations = replace(network.stations, operation_weight=np.zeros(len(network.station_ids)))
    turns = replace(network.turns, stations=stations)
    return replace(network, turns=turns, depots=replace(network.depots, stations=stations))
