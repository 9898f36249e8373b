"""The ranks of an MPI run. Rank 0 dispatches nodes and gathers the results; alone, it does everything."""

from types import TracebackType

from tusou.errors import InputError
from tusou.failures import FAILED, report_failure
from tusou.search import ranks
from tusou.search.log import SearchLog
from tusou.search.monitor import Monitor, StopReason

SHARED = "another_rank"
"""The source of a plan that pybnb passed on. The rank that found it reports it."""


class Team:
    """`comm` is None without MPI. Every rank must call the same methods in the same order."""

    def __init__(self, monitor: Monitor, *, alone: bool = False) -> None:
        self._monitor = monitor
        self.comm = None if alone else ranks.world()
        if self.comm:
            from tusou.search.communicator import Communicator

            self.comm = Communicator(self.comm)
        self._told = (0, 0, 0)

    def __enter__(self) -> "Team":
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: TracebackType | None) -> None:
        # The other ranks would wait for ever for one that has failed. Bad input reaches them all alike.
        if self.comm and error and not isinstance(error, InputError):
            report_failure(error)
            ranks.abort(FAILED)

    def pool(self) -> None:
        """Bring the other ranks' new records to rank 0, which certifies each better plan for itself."""
        if not self.comm:
            return
        self.comm.free_requests()
        # The ranks' clocks differ a little, and one whose time is up explores no more.
        if self._monitor.remaining <= 0:
            self._monitor.halt("time_limit")
        reports = self.comm.gather((self._news(), self._monitor.halted) if self.comm.rank else None)
        for news, halted in reports[1:] if reports else ():
            self._merge(news, halted)

    def agree(self, stop: bool) -> bool:
        """Rank 0's decision whether to stop. Its reason, if it has halted, becomes every rank's."""
        if self.comm:
            stop, halted = self.comm.bcast((stop, self._monitor.halted))
            if halted:
                self._monitor.halt(halted)
        return stop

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
