"""The ranks of an MPI run. Rank 0 dispatches nodes and gathers the results; alone, it does everything."""

import sys
import traceback
from collections.abc import Callable
from types import TracebackType
from typing import Any, TypeVar

from tusou.errors import InputError
from tusou.search.log import SearchLog
from tusou.search.monitor import Monitor, StopReason
from tusou.search.tree import ranks
from tusou.search.tree.problem import SHARED

T = TypeVar("T")


class Team:
    """`comm` is None without MPI. Every rank must call the same methods in the same order."""

    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor
        self.comm: Any = _world() if ranks.count() > 1 else None
        self._told = (0, 0, 0)

    def __enter__(self) -> "Team":
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: TracebackType | None) -> None:
        # The other ranks would wait for ever for one that has failed. Bad input reaches them all alike.
        if self.comm and error and not isinstance(error, InputError):
            traceback.print_exception(error, file=sys.stderr)
            self.comm.Abort(1)

    def prepare(self, build: Callable[[], T]) -> T | None:
        """What `build` makes, on the ranks that explore nodes. If any refuses its input, all do."""
        if not self.comm:
            return build()
        built = refusal = None
        try:
            built = build() if self.comm.rank else None
        except InputError as error:
            refusal = error.faults
        for faults in self.comm.allgather(refusal):
            if faults:
                raise InputError(faults)
        return built

    def pool(self) -> None:
        """Bring the other ranks' new records to rank 0, which certifies each better plan for itself."""
        if not self.comm:
            return
        reports = self.comm.gather((self._news(), self._monitor.halted) if self.comm.rank else None)
        for news, halted in reports[1:] if reports else ():
            self._merge(news, halted)

    def agree(self, stop: bool) -> bool:
        """Rank 0's decision."""
        return bool(self.comm.bcast(stop)) if self.comm else stop

    def _news(self) -> SearchLog:
        log, (candidates, nodes, cuts) = self._monitor.log, self._told
        self._told = len(log.candidates), len(log.nodes), len(log.cuts)
        own = [candidate for candidate in log.candidates[candidates:] if candidate.source != SHARED]
        return SearchLog(own, log.nodes[nodes:], log.cuts[cuts:])

    def _merge(self, news: SearchLog, halted: StopReason | None) -> None:
        monitor = self._monitor
        monitor.log.nodes += news.nodes
        monitor.log.cuts += news.cuts
        for candidate in news.candidates:
            if candidate.conflict is None and candidate.cost < monitor.objective:
                monitor.offer(candidate.assignment, candidate.source, node=candidate.node)
            else:
                monitor.log.candidates.append(candidate)
        if halted:
            monitor.halt(halted)


def _world() -> Any:
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        raise InputError(
            f"running on {ranks.count()} MPI ranks needs the mpi extra: pip install 'tusou[mpi]'"
        ) from error
    if MPI.COMM_WORLD.size != ranks.count():
        raise InputError(
            "this mpiexec does not belong to the MPI that mpi4py uses; use the one from the mpi extra"
        )
    return MPI.COMM_WORLD
