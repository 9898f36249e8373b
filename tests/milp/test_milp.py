"""The sparse builder and the HiGHS wrapper."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import product

import highspy
import numpy as np
import pytest

from tests.oracle import seeds
from tusou.milp import Builder, Highs
from tusou.milp.reduction import Reduction


def cover(integer=True):
    """Minimise 3x + 4y with 2x + 3y >= 7: 28/3 as an LP, and 10 in integers."""
    builder = Builder()
    columns = builder.add_columns(2, cost=[3, 4], upper=5, integer=integer)
    builder.add_terms(builder.add_rows(1, lower=7), columns, [2, 3])
    return builder.build()


def knapsacks(size, rows, seed=0):
    rng, builder = np.random.default_rng(seed), Builder()
    columns = builder.add_columns(size, cost=rng.integers(1, 100, size), upper=1, integer=True)
    weights = rng.integers(-20, 100, (rows, size))
    lower = weights.sum(axis=1) // 2
    builder.add_terms(builder.add_rows(rows, lower=lower, upper=lower + 12 * size)[:, None], columns, weights)
    return builder.build()


def test_terms_broadcast_add_up_and_cancel():
    builder = Builder()
    columns = np.concatenate(
        [builder.add_columns(1, cost=2, integer=True), builder.add_columns(2, upper=[4, 5])]
    )
    rows = builder.add_rows(2, upper=[1, 2])
    builder.add_terms(rows[:, None], columns)
    builder.add_terms(rows, columns[0], [2, -1])
    program = builder.build()
    assert program.matrix.toarray().tolist() == [[3, 1, 1], [0, 1, 1]]
    assert program.matrix.nnz == 5
    assert program.cost.tolist() == [2, 0, 0]
    assert program.upper.tolist() == [math.inf, 4, 5]
    assert program.integer.tolist() == [True, False, False]
    assert (program.row_lower.tolist(), program.row_upper.tolist()) == ([-math.inf] * 2, [1, 2])


def test_a_term_for_a_missing_column_is_refused():
    builder = Builder()
    builder.add_terms(builder.add_rows(1), builder.add_columns(1) + 1)
    with pytest.raises(ValueError, match="index"):
        builder.build()


def test_relaxation_and_integer_optimum():
    relaxed, whole = Highs(cover(), relax=True).solve(), Highs(cover()).solve()
    assert (relaxed.finished, whole.finished) == (True, True)
    assert (relaxed.bound, relaxed.objective) == pytest.approx((28 / 3, 28 / 3))
    assert (whole.bound, whole.objective, *whole.values) == pytest.approx((10, 10, 2, 1))


def test_integer_programs_against_enumeration():
    feasible = set()
    for seed in seeds(30):
        program = knapsacks(6, 4, seed)
        points = np.array(list(product((0, 1), repeat=6)))
        sums = points @ program.matrix.toarray().T
        allowed = ((program.row_lower <= sums) & (sums <= program.row_upper)).all(axis=1)
        best = min((points @ program.cost)[allowed], default=math.inf)
        answer = Highs(program).solve()
        assert (answer.bound, answer.objective) == pytest.approx((best, best)), seed
        feasible.add(not answer.infeasible)
    assert feasible == {True, False}


@pytest.mark.parametrize("relax", [True, False])
def test_bounds_can_be_tightened_and_restored(relax):
    highs = Highs(cover(), relax=relax)
    first = highs.solve().objective
    highs.set_bounds(np.array([0, 1]), 0, 1)
    answer = highs.solve()
    assert (answer.infeasible, answer.finished, answer.values) == (True, True, None)
    highs.set_bounds(np.array([0, 1]), 0, [5, 5])
    assert highs.solve().objective == pytest.approx(first)


def test_an_extension_adds_columns_and_rows():
    highs = Highs(cover(integer=False))
    highs.solve()
    assert highs.reduced_costs() == pytest.approx([1 / 3, 0])
    more = Builder(first_column=2)
    excess = more.add_columns(1, cost=0.25)
    more.add_terms(more.add_rows(1, upper=1), [1, *excess], [1, -1])
    highs.extend(more.build())
    assert highs.solve().values == pytest.approx([0, 7 / 3, 4 / 3])


@pytest.mark.parametrize(("lower", "bound"), [(0, 0), (1, math.inf)])
def test_a_program_without_columns_still_minds_its_rows(lower, bound):
    builder = Builder()
    builder.add_rows(1, lower=lower)
    assert Highs(builder.build()).solve().bound == bound


@pytest.mark.parametrize("relax", [True, False])
@pytest.mark.parametrize("seconds", [0, 1e-9])
def test_without_time_nothing_is_claimed(relax, seconds):
    program = knapsacks(30, 8)
    answer = Highs(program, relax=relax).solve(seconds)
    assert not answer.finished
    assert answer.bound <= Highs(program, relax=True).solve().bound


def test_an_interrupted_search_has_a_true_bound_and_can_be_run_again():
    program = knapsacks(30, 8)
    best, highs = Highs(program).solve().objective, Highs(program)
    points, bounds = [], []
    answer = highs.solve(on_solution=points.append, on_progress=lambda b: bounds.append(b) or b > 0)
    assert not answer.finished
    assert 0 < max(bounds) <= answer.bound + 1e-6 <= best + 2e-6
    heard = len(points), len(bounds)
    again = highs.solve()
    assert (again.finished, again.objective) == (True, pytest.approx(best))
    assert (len(points), len(bounds)) == heard


def test_improving_points_are_reported_and_a_start_is_used():
    program, points = knapsacks(30, 8), []
    best = Highs(program).solve(on_solution=points.append)
    assert points[-1] @ program.cost == pytest.approx(best.objective)
    loose = Highs(program).solve(gap=0.9, start=best.values)
    assert loose.objective == pytest.approx(best.objective)
    assert loose.bound <= best.objective + 1e-6


def test_an_unknown_option_is_refused():
    with pytest.raises(RuntimeError, match="refused"):
        Highs(cover(), no_such_option=1)


def knapsack():
    builder = Builder()
    x = builder.add_columns(2, cost=[2, 3], upper=5, integer=True)
    builder.add_terms(builder.add_rows(1, lower=7), x, [2, 4])
    return builder.build()


def test_the_callers_own_thread_setting_is_neither_a_hindrance_nor_changed():
    def own_run(threads):
        native = highspy.Highs()
        native.silent()
        native.setOptionValue("threads", threads)
        native.addVariable(lb=1)
        return native.run()

    def in_turn():
        first = Highs(knapsack()).solve().objective
        return first, own_run(3), Highs(knapsack()).solve().objective, own_run(3)

    with ThreadPoolExecutor(1) as fresh_thread:
        assert fresh_thread.submit(in_turn).result() == (6, highspy.HighsStatus.kOk) * 2


def test_a_run_that_fails_proves_nothing_even_after_one_that_finished(tmp_path):
    highs = Highs(knapsack(), relax=True)
    assert highs.solve().finished
    highs.set_options(read_basis_file=str(tmp_path / "absent.bas"))
    answer = highs.solve()
    assert (answer.finished, answer.bound, answer.values) == (False, -math.inf, None)


def test_a_basis_can_be_sent_to_another_process():
    first, second = Highs(knapsack(), relax=True), Highs(knapsack(), relax=True, presolve="off")
    expected = first.solve().objective
    second.resume(pickle.loads(pickle.dumps(first.basis())))
    assert second.solve().objective == expected
    assert second.native.getInfo().simplex_iteration_count == 0


def stock_chain(seed):
    """Deliveries and withdrawals along a stock, each through a port of its own."""
    rng, builder = np.random.default_rng(seed), Builder()
    amounts = builder.add_columns(12, cost=rng.uniform(-3, 3, 12), upper=3, integer=True)
    moves, stock = builder.add_columns(12, cost=0.1), builder.add_columns(13, cost=rng.uniform(0, 1, 13))
    ports, steps = builder.add_rows(12, lower=1, upper=1), builder.add_rows(12, lower=0, upper=0)
    builder.add_terms(ports, [moves, amounts], [[1], [-1]])
    builder.add_terms(steps, [stock[:-1], stock[1:]], [[1], [-1]])
    builder.add_terms(steps, moves, rng.choice([-1, 1], 12))
    builder.add_terms(builder.add_rows(1, lower=8), amounts)
    return builder.build()


@pytest.mark.parametrize("seed", range(5))
def test_a_reduction_has_fewer_rows_and_the_same_optimum(seed):
    program = stock_chain(seed)
    reduction = Reduction(program, program.integer)
    assert len(reduction.program.row_lower) <= len(program.row_lower) - 12
    small, whole = Highs(reduction.program).solve(), Highs(program).solve()
    assert small.objective + reduction.offset == pytest.approx(whole.objective)
    assert reduction.restore(small.values) == pytest.approx(whole.values, abs=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_any_duals_give_a_bound_and_the_lps_own_give_its_optimum(seed):
    program = stock_chain(seed)
    optimum, (_, duals) = (
        Highs(program, relax=True).solve().objective,
        Highs(program, relax=True).interior(60, 1e-8),
    )
    program = replace(program, upper=program.upper.clip(max=100))
    assert program.dual_bound(duals) == pytest.approx(optimum, abs=1e-4)
    for size in 1e-3, 0.1, 10:
        noisy = duals + np.random.default_rng(seed).normal(0, size, len(duals))
        assert -math.inf < program.dual_bound(noisy) < optimum
