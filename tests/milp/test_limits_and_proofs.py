"""What ends a run of HiGHS, what counts as a proof, and the rough solver that proves nothing."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from tests.auto.test_tied_days import model_of, tied_day
from tests.expected_warnings import random_instance_warnings
from tests.milp.test_milp import cover, knapsacks
from tusou.milp import Builder, Highs
from tusou.milp.first_order import FirstOrder, FirstOrderTuning
from tusou.milp.highs import IterationLimits


def test_a_run_ends_at_its_limit_on_iterations_and_claims_nothing():
    limits = IterationLimits(interior=2, least_pivots=2, pivots_per_line=0)
    new_lp = partial(Highs, knapsacks(60, 20), relax=True, limits=limits)
    assert new_lp().interior(math.inf, 1e-7) is None
    for answer in new_lp().solve(), new_lp().vertex(math.inf):
        assert (answer.finished, answer.bound) == (False, -math.inf)


def test_the_interior_method_alone_proves_no_infeasibility():
    program = knapsacks(60, 20)
    program = replace(program, row_lower=1.9 * program.row_lower, row_upper=np.full(20, np.inf))
    program = replace(program, row_lower=np.append(program.row_lower[:-1], -np.inf))
    program.row_upper[-1] = 100
    lp = Highs(program, relax=True, presolve="off")
    assert not lp.vertex(math.inf).finished
    assert lp.solve().infeasible


@pytest.mark.parametrize("relax", [True, False])
def test_an_unbounded_program_is_not_called_infeasible(relax):
    builder = Builder()
    columns = builder.add_columns(2, cost=[-1, 0], integer=True)
    builder.add_terms(builder.add_rows(1, lower=1), columns, [1, -1])
    assert Highs(builder.build(), relax=relax).solve().bound == -math.inf


def test_only_a_program_without_solutions_is_refuted():
    program = cover()
    assert replace(program, upper=np.ones(2)).is_refuted_by(np.array([0.01]))
    assert not any(program.is_refuted_by(np.array([dual])) for dual in (-1, 0, 0.01, 1e9))


def test_faint_costs_are_taken_out_at_the_least_that_they_add():
    program = replace(cover(), cost=np.array([2e-8, -3e-8]), upper=np.array([1e6, 1e6]))
    plain, least = program.without_faint_costs()
    assert (plain.cost.tolist(), least) == ([0, 0], pytest.approx(-0.03))


@random_instance_warnings
def test_the_first_order_method_comes_near_the_optimum():
    model = model_of(tied_day(1))
    program, optimum = model.boxed, Highs(model.program, relax=True).solve().objective
    rough = FirstOrder(program, 1000, FirstOrderTuning())
    for strictness in np.geomspace(0.3, 0.01, 25).tolist():
        rough.advance(100, strictness)
    activity = program.matrix @ rough.values
    assert program.cost @ rough.values == pytest.approx(optimum, rel=0.01)
    assert np.maximum(program.row_lower - activity, activity - program.row_upper).max() < 0.05
