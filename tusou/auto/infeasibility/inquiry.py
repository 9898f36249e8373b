"""What the search for a reason has to work with: its time, and trials of the default method."""

from dataclasses import dataclass

from tusou.auto.search.main_loop import run
from tusou.auto.tuning import Tuning
from tusou.network import Network
from tusou.search.monitor import ANY_PLAN, Monitor


@dataclass(frozen=True)
class Inquiry:
    """`clock` has the infeasible network, and the time that is left."""

    clock: Monitor
    workers: int | None
    tuning: Tuning

    def trial(self, network: Network, seconds: float) -> Monitor:
        """A search that ends at its first plan, at a proof that there is none, or when time runs out."""
        trial = Monitor(network, gap=ANY_PLAN, time_limit=seconds)
        run(trial, 0, self.workers, self.tuning)
        return trial
