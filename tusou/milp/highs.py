"""One persistent HiGHS model, solved as an LP or as a MIP."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike

from tusou.arrays import Floats, Ints
from tusou.milp.builder import Program

_Status = highspy.HighsModelStatus
_FEASIBLE_POINT = 2


@dataclass(frozen=True)
class IterationLimits:
    """Where a run of HiGHS is taken to be stuck."""

    interior: int = 300
    """A solve that converges takes under a hundred. One that has stalled would go on for ever."""
    least_pivots: int = 100_000
    """Simplex may take so many iterations on any program."""
    pivots_per_line: int = 20
    """And so many more for each row and column. After that it must be cycling."""


class Basis(NamedTuple):
    native: Any
    row_count: int
    column_count: int

    def __reduce__(self) -> tuple[Any, ...]:
        """HiGHS's own object cannot be sent to another process."""
        return _basis_of, (bytes(map(int, self.native.row_status)), bytes(map(int, self.native.col_status)))


def _basis_of(rows: bytes, columns: bytes) -> Basis:
    native, status = highspy.HighsBasis(), [highspy.HighsBasisStatus(code) for code in range(5)]
    native.valid, native.alien = True, False
    native.row_status, native.col_status = [status[k] for k in rows], [status[k] for k in columns]
    return Basis(native, len(rows), len(columns))


@dataclass(frozen=True, eq=False)
class Answer:
    """What a solve established. `bound` is always proven: inf if infeasible, -inf if nothing is known."""

    finished: bool
    bound: float
    objective: float = math.inf
    values: Floats | None = None
    nodes: int = 0
    iterations: int = 0

    @property
    def infeasible(self) -> bool:
        return self.bound == math.inf


class Highs:
    """A program inside HiGHS. Changes keep the basis, so an LP is solved again from where it was.

    Every run has a limit on its iterations, so it ends even where there is no limit on time.
    """

    def __init__(
        self,
        program: Program,
        *,
        relax: bool = False,
        seed: int = 0,
        limits: IterationLimits | None = None,
        **options: Any,
    ) -> None:
        self._limits = limits or IterationLimits()
        self.native: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self._is_mip = not relax and bool(program.integer.any())
        self.set_options(output_flag=False, parallel="off", random_seed=seed % 2**31)
        self.set_options(ipm_iteration_limit=self._limits.interior)
        self.set_options(**options)
        matrix = program.matrix
        _check(
            self.native.passModel(
                *(matrix.shape[1], matrix.shape[0], matrix.nnz),
                *(int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0),
                *(program.cost, program.lower, program.upper, program.row_lower, program.row_upper),
                *(matrix.indptr, matrix.indices, matrix.data),
                (program.integer & self._is_mip).astype(np.int32),
            )
        )

    def set_options(self, **options: Any) -> None:
        for name, value in options.items():
            _check(self.native.setOptionValue(name, value))

    def set_bounds(self, columns: Ints, lower: ArrayLike, upper: ArrayLike) -> None:
        low, high = (np.full(len(columns), side, dtype=np.float64) for side in (lower, upper))
        _check(self.native.changeColsBounds(len(columns), columns, low, high))

    def basis(self) -> Basis:
        return Basis(self.native.getBasis(), self.native.getNumRow(), self.native.getNumCol())

    def resume(self, basis: Basis) -> None:
        """Start the next solve from a basis of this program, or of its first rows and columns."""
        native, status = basis.native, highspy.HighsBasisStatus
        rows, columns = (
            self.native.getNumRow() - basis.row_count,
            self.native.getNumCol() - basis.column_count,
        )
        if rows or columns:
            native = highspy.HighsBasis()
            native.valid, native.alien = True, False
            native.col_status = basis.native.col_status + [status.kLower] * columns
            native.row_status = basis.native.row_status + [status.kBasic] * rows
        _check(self.native.setBasis(native))

    def forget_basis(self) -> None:
        _check(self.native.clearSolver())

    def set_row_bounds(self, rows: Ints, lower: ArrayLike, upper: ArrayLike) -> None:
        low, high = (np.full(len(rows), side, dtype=np.float64) for side in (lower, upper))
        _check(self.native.changeRowsBounds(len(rows), rows, low, high))

    def extend(self, more: Program) -> None:
        """Add the columns and rows of a `Builder(first_column=...)`. The new columns are continuous."""
        if len(more.cost):
            none = np.zeros(0, dtype=np.int32)
            _check(
                self.native.addCols(len(more.cost), more.cost, more.lower, more.upper, 0, none, none, none)
            )
        matrix = more.matrix
        rows = (matrix.shape[0], more.row_lower, more.row_upper)
        _check(self.native.addRows(*rows, matrix.nnz, matrix.indptr, matrix.indices, matrix.data))

    def reduced_costs(self) -> Floats:
        """Of the LP that was just solved to its optimum."""
        return np.array(self.native.getSolution().col_dual)

    def duals(self) -> Floats:
        """Likewise, by row."""
        return np.array(self.native.getSolution().row_dual)

    def vertex(self, seconds: float) -> Answer:
        """Solve an LP by the interior method, and leave a basis from which simplex goes on."""
        self.set_options(solver="ipx")
        answer = self.solve(seconds)
        self.set_options(solver="simplex")
        return answer

    def interior(self, seconds: float, tolerance: float) -> tuple[Floats, Floats] | None:
        """Values and duals near the centre of an LP's optimal face. They prove nothing until checked."""
        self.set_options(solver="ipx", run_crossover="off", ipm_optimality_tolerance=tolerance)
        self.solve(seconds)
        solution = self.native.getSolution()
        if (
            self.native.getModelStatus() not in (_Status.kOptimal, _Status.kUnknown)
            or not solution.dual_valid
        ):
            return None
        return np.array(solution.col_value), np.array(solution.row_dual)

    def solve(
        self,
        seconds: float = math.inf,
        *,
        gap: float = 0.0,
        start: Floats | None = None,
        on_solution: Callable[[Floats], None] | None = None,
        on_progress: Callable[[float], bool] | None = None,
    ) -> Answer:
        """Solve for at most about `seconds`.

        For a MIP, `on_solution` gets each improving point, and `on_progress` gets the proven bound and
        returns whether to stop. `start` must give every column: HiGHS would complete a partial one by a
        search of its own, and report that search's bounds as if they were the program's.
        """
        native = self.native
        if seconds <= 0:
            return Answer(finished=False, bound=-math.inf)
        # An LP's limit is measured against the time of all runs so far.
        self.set_options(time_limit=seconds + (0.0 if self._is_mip else native.getRunTime()))
        if self._is_mip:
            self.set_options(mip_rel_gap=float(gap))
            if start is not None:
                _check(native.setSolution(len(start), np.arange(native.getNumCol()), start))
            if on_solution:
                native.cbMipImprovingSolution.subscribe(
                    lambda event: on_solution(np.array(event.data_out.mip_solution))
                )
            if on_progress:
                native.cbMipInterrupt.subscribe(
                    lambda event: event.interrupt(on_progress(event.data_out.mip_dual_bound))
                )
        try:
            return self._decide()
        finally:
            if self._is_mip:
                native.clearCallbacks()

    def glimpse(self, iterations: int) -> float:
        """Where so many dual simplex iterations take an LP's objective. It is an estimate, and no bound."""
        self.set_options(time_limit=math.inf)
        self._run(iterations)
        infeasible = self.native.getModelStatus() == _Status.kInfeasible
        return math.inf if infeasible else float(self.native.getInfo().objective_function_value)

    def _decide(self) -> Answer:
        """Presolve may leave it open whether a program is infeasible or unbounded. A run without it tells."""
        native = self.native
        lines = native.getNumRow() + native.getNumCol()
        pivots = min(self._limits.least_pivots + self._limits.pivots_per_line * lines, highspy.kHighsIInf)
        ran = self._run(pivots)
        if ran and native.getModelStatus() == _Status.kUnboundedOrInfeasible:
            presolve = native.getOptions().presolve
            self.set_options(presolve="off")
            ran = self._run(pivots)
            self.set_options(presolve=presolve)
        return self._answer() if ran else Answer(finished=False, bound=-math.inf)

    def _run(self, pivots: int) -> bool:
        """Whether HiGHS ran without an error.

        A thread's first run fixes its number of HiGHS threads, and a later run that asks for another fails.
        So the number that the caller's own code has set is kept, and none is left behind for it.
        """
        threads = self.native.getThreadSchedulerNumThreads()
        self.set_options(threads=threads or 1, simplex_iteration_limit=pivots)
        try:
            ran = self.native.run() != highspy.HighsStatus.kError
            if self.native.getModelStatus() == _Status.kMemoryLimit:
                raise MemoryError("HiGHS ran out of memory")
            return bool(ran)
        finally:
            if not threads:
                self.native.resetThreadScheduler(True)

    def _answer(self) -> Answer:
        status, info = self.native.getModelStatus(), self.native.getInfo()
        nodes = max(0, info.mip_node_count)
        if status == _Status.kModelEmpty:
            rows = self.native.getLp()
            holds = all(low <= 0 <= high for low, high in zip(rows.row_lower_, rows.row_upper_, strict=True))
            return Answer(True, 0.0, 0.0, np.zeros(0)) if holds else Answer(True, math.inf)
        if status == _Status.kInfeasible:
            # The interior method only sees its iterates run away, which they also do on a hard program.
            is_proven = self._is_mip or info.ipm_iteration_count <= 0
            return Answer(is_proven, math.inf if is_proven else -math.inf, nodes=nodes)
        finished = status == _Status.kOptimal
        bound = info.objective_function_value if finished else -math.inf
        if self._is_mip:
            stopped = status in (_Status.kTimeLimit, _Status.kInterrupt, _Status.kSolutionLimit)
            known = (finished or stopped) and math.isfinite(info.mip_dual_bound)
            bound = info.mip_dual_bound if known else -math.inf
        if not finished and not (self._is_mip and info.primal_solution_status == _FEASIBLE_POINT):
            return Answer(False, bound, nodes=nodes, iterations=info.simplex_iteration_count)
        values = np.array(self.native.getSolution().col_value)
        return Answer(
            finished, bound, info.objective_function_value, values, nodes, info.simplex_iteration_count
        )


def _check(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS refused a change to its model")
