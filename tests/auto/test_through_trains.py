"""What required arcs do to the model and the search."""

import numpy as np
import pytest

from tests import oracle
from tests.auto.test_operators import start
from tests.auto.test_remedy import require, trip
from tests.properties.test_auto import solve_and_check
from tusou.milp import Highs


def two_legs(**settings):
    """The first leg is cheapest with the small family, and the second with the large."""
    types = [("Small", 100, 1), ("Large", 300, 2)]
    return {
        "trips": [
            trip("a", "AB", "6:00", "7:00", 1, distance=100),
            trip("b", "BC", "7:02", "8:00", 3, distance=100),
        ],
        "unit_types": [
            {"type_id": name, "fleet_size": 5, "capacity": seats, "distance_factor": factor}
            for name, seats, factor in types
        ],
        "families": [{"family_id": "Small", "max_units": 4}, {"family_id": "Large", "max_units": 4}],
        "connections": require("ab"),
        "settings": [{"name": name, "value": str(value)} for name, value in settings.items()],
    }


def test_the_lp_gives_all_legs_of_a_train_one_family():
    tables = two_legs(unit_weight=0)
    model = start(tables).relaxation
    answer = Highs(model.program, relax=True).solve()
    best = oracle.optimum_of(tables).cost
    families = model.mean_traits(answer.values)[:, 2:4]
    assert families[0] == pytest.approx(families[1])
    assert answer.bound == pytest.approx(best)
    solve_and_check(tables, best, "two legs")


def test_legs_without_time_to_couple_or_divide_have_no_other_moves():
    tables = two_legs(coupling_time=4, decoupling_time=4)
    model = start(tables).relaxation.model
    assert set(model.signing_off.trip) | set(model.joining.trip) == {1}
    assert set(model.signing_on.trip) | set(model.taking.trip) == {0}
    assert not len(model.indicators.column)
    solve_and_check(tables, oracle.optimum_of(tables).cost, "rigid legs")


def test_a_neighbourhood_opens_whole_trains():
    draft = start(two_legs())
    first_option = np.arange(len(draft.model.choice)) == 0
    assert draft.of_trains(first_option).all()
