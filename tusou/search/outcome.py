"""Everything that a finished solve knows."""

from dataclasses import dataclass
from typing import Literal

from tusou.instance import Instance
from tusou.network import Network
from tusou.search.log import SearchLog
from tusou.search.monitor import Plan, StopReason
from tusou.search.options import Options

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True, eq=False)
class Outcome:
    instance: Instance
    network: Network
    options: Options
    parameters: dict[str, object]
    """Those of the paper's methods, by name; empty for `auto`."""
    status: Status
    stop_reason: StopReason
    plan: Plan | None
    bound: float | None
    seconds: float
    reasons: tuple[str, ...]
    """Why an infeasible instance is so."""
    log: SearchLog


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    if objective is None or bound is None:
        return None
    return max(0.0, (objective - bound) / objective) if objective else 0.0
