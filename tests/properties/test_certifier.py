"""The certifier against the platform simulation."""

from collections import Counter
from itertools import pairwise
from random import Random

import pytest

from tests import oracle
from tests.expected_warnings import random_instance_warnings
from tests.oracle.judging import Movements
from tests.oracle.platform import can_disperse, can_form
from tests.properties.bridge import assignment_of, network_of
from tusou.ordering import certifier, consistency, placing
from tusou.ordering.certifier import Witness, certify_order
from tusou.ordering.order_tuning import USUAL_ORDER_TUNING, OrderTuning
from tusou.ordering.requirements import Precedence, coupled_trips, list_requirements, unmet
from tusou.ordering.rules import Rules

pytestmark = random_instance_warnings


class Case:
    def __init__(self, seed, tables, schedule):
        self.seed, self.schedule = seed, schedule
        self.railway, network = oracle.Railway(tables), network_of(tables)
        self.moves = Movements(self.railway, schedule)
        assignment, self.units = assignment_of(network, schedule)
        self.trips = [self.railway.trips[name] for name in network.trips.ids]
        self.rules, self.coupled = Rules(network.trips), coupled_trips(network, assignment)

    def positioned(self, orders):
        places = {
            (self.trips[trip].id, self.units[unit]): place
            for trip, order in orders.items()
            for place, unit in enumerate(order, 1)
        }
        return [{**row, "position": places.get((row["trip_id"], row["unit_id"]), 1)} for row in self.schedule]

    def is_real(self, need):
        """Whether the schedule makes these moves, and the platform then demands this and no other order."""
        trip, moves = self.trips[need.trip], self.moves
        if isinstance(need, Precedence):
            vias = {self.units[need.ahead]: need.ahead_via, self.units[need.behind]: need.behind_via}
            vias = {unit: self.trips[via] for unit, via in vias.items()}
            both = [dict(zip(vias, places, strict=True)) for places in ((1, 2), (2, 1))]
            if need.event == "coupling":
                made = all(
                    moves.before[trip.id][u] == v.id and moves.is_bound(v.id, trip.id)
                    for u, v in vias.items()
                )
                works = [
                    can_form(self.railway, trip, places, [(v, {u: 1}) for u, v in vias.items()])
                    for places in both
                ]
            else:
                made = all(
                    moves.after[trip.id][u] == v.id and moves.is_bound(trip.id, v.id) for u, v in vias.items()
                )
                works = [can_disperse(self.railway, trip, places, vias) for places in both]
            return made and works == [True, False]
        onto, first, second = self.trips[need.onto], self.units[need.first], self.units[need.second]
        return (
            moves.after[trip.id][first] == moves.after[trip.id][second] == onto.id
            and moves.is_bound(trip.id, onto.id)
            and can_form(
                self.railway, onto, {first: 2, second: 2 + need.sign}, [(trip, {first: 1, second: 2})]
            )
        )

    def can_meet(self, needs, places=None):
        """Brute force: try each place for each unit that the requirements name."""
        places = places or {}
        for need in needs:
            if isinstance(need, Precedence):
                keys = [(need.trip, need.ahead), (need.trip, need.behind)]
            else:
                keys = [(trip, unit) for trip in (need.trip, need.onto) for unit in (need.first, need.second)]
            if unplaced := [key for key in keys if key not in places]:
                trip = unplaced[0][0]
                taken = {place for (other, _), place in places.items() if other == trip}
                free = set(range(len(self.coupled[trip]))) - taken
                return any(self.can_meet(needs, {**places, unplaced[0]: place}) for place in free)
            a, b, *later = (places[key] for key in keys)
            if not (later[0] - later[1] == need.sign * (a - b) if later else a < b):
                return False
        return True

    def check(self, tuning=USUAL_ORDER_TUNING):
        """Holds the certifier's answer to the oracle, and names the hard features that the case has."""
        outcome = certify_order(self.rules, self.coupled, tuning=tuning)
        met = {"long"} if max(map(len, self.coupled.values()), default=0) >= 7 else set()
        if isinstance(outcome, Witness):
            assert oracle.simulate(self.railway, self.positioned(outcome.orders)), self.seed
            return (
                met | {"witness"} | ({"free_between"} if self.has_free_unit_inside(outcome.orders) else set())
            )
        needs = outcome.requirements
        assert all(map(self.is_real, needs)), self.seed
        assert not self.can_meet(needs), self.seed
        assert all(self.can_meet(needs[:n] + needs[n + 1 :]) for n in range(len(needs))), self.seed
        if not met:
            assert oracle.find_positions(self.railway, self.schedule) is None, self.seed
        met |= {"long_conflict"} if met else set()
        units = {unit for need in needs for unit in need[2:4]}
        return met | {"pair" if len(units) == 2 else "spacing"} | ({"chain"} if len(needs) > 2 else set())

    def has_free_unit_inside(self, orders):
        return any(
            b - a > 1
            for (trip, _), units in self.moves.rakes().items()
            for order in [orders[self.trips.index(self.railway.trips[trip])]]
            for a, b in pairwise(sorted(order.index(self.units.index(unit)) for unit in units))
        )


def sample(seeds, longest):
    return [Case((seed, longest), *oracle.random_schedule(seed, longest)) for seed in seeds]


@pytest.fixture(scope="module")
def cases():
    return sample(oracle.seeds(30), 3) + sample(oracle.seeds(70), 5)


@pytest.fixture(autouse=True)
def forget_shapes():
    """Or an outcome found by one search would stand in for another's."""
    certifier._decide_shape.cache_clear()


def without_budget(units, requirements, pins=None, budget=None, tuning=USUAL_ORDER_TUNING):
    return consistency.find_orders(units, requirements, pins, tuning=tuning)


def give_up(*_):
    raise consistency.TooHard


@pytest.fixture(params=["listing", "placing", "highs"])
def each_search(request, monkeypatch):
    """The tuning under which orders are found in that way."""
    if request.param == "highs":
        monkeypatch.setattr(consistency, "place_units", give_up)
        # Under a budget HiGHS is never asked, and conflicts would be left as they are.
        monkeypatch.setattr(certifier, "find_orders", without_budget)
    return OrderTuning() if request.param == "listing" else OrderTuning(most_units_listed=0)


def test_witnesses_run_and_conflicts_are_real_and_irreducible(cases, each_search):
    met = Counter(feature for case in cases for feature in case.check(each_search))
    assert all(met[feature] for feature in ("witness", "free_between", "pair", "chain", "spacing")), met


def test_formations_of_seven_and_eight():
    # These take far longer each, so they get a tenth of the seeds.
    met = Counter(feature for case in sample(oracle.seeds(200)[7::10], 8) for feature in case.check())
    assert met["long"] > met["long_conflict"] > 0, met


def test_given_positions_are_judged_as_the_platform_judges_them(cases):
    met = Counter()
    for case in cases:
        rng, outcome = Random(str(case.seed)), certify_order(case.rules, case.coupled)
        if not isinstance(outcome, Witness) or not outcome.orders:
            continue
        for trip, order in outcome.orders.items():
            orders = {**outcome.orders, trip: tuple(rng.sample(order, len(order)))}
            runs = oracle.simulate(case.railway, case.positioned(orders))
            assert runs == (not unmet(list_requirements(case.rules, case.coupled), orders)), case.seed
            mended = certify_order(case.rules, case.coupled, orders).orders
            assert (mended == orders) == runs, case.seed
            assert oracle.simulate(case.railway, case.positioned(mended)), case.seed
            met[runs] += 1
    assert min(met[True], met[False]) > 20


def test_the_search_hands_over_to_highs_when_it_gives_up(cases, monkeypatch):
    monkeypatch.setattr(consistency, "choose", give_up)
    assert "witness" in {feature for case in cases[:10] for feature in case.check()}


def test_positions_that_are_given_are_kept(cases, each_search):
    met = Counter()
    for case in cases[:80]:
        rng = Random(str(case.seed))
        for units, needs in certifier.list_groups(case.rules, case.coupled):
            pins = {
                trip: dict(zip(rng.sample(own, rng.randint(0, 2)), rng.sample(range(1, len(own) + 1), 2)))  # noqa: B905
                for trip, own in units.items()
            }
            places = {(trip, unit): p - 1 for trip in pins for unit, p in pins[trip].items()}
            orders = consistency.find_orders(units, needs, pins, tuning=each_search)
            assert (orders is not None) == case.can_meet(needs, places), case.seed
            if orders:
                assert not unmet(needs, orders), case.seed
                assert all(sorted(orders[trip]) == sorted(own) for trip, own in units.items()), case.seed
                assert all(orders[trip][p] == unit for (trip, unit), p in places.items()), case.seed
            met[orders is None] += 1
    assert min(met[True], met[False]) > 10


def test_a_conflict_among_eight_units_needs_no_solver_unless_placing_gives_up(monkeypatch):
    (case,) = sample([1], 8)
    with monkeypatch.context() as patch:
        patch.delattr(consistency, "_by_position_model")
        needs = certify_order(case.rules, case.coupled).requirements
    units = {trip: tuple(member.unit for member in members) for trip, members in case.coupled.items()}
    with pytest.raises(consistency.TooHard):
        placing.place_units(units, needs, {}, most_dead_ends=0)
    assert consistency.find_orders(units, needs, tuning=OrderTuning(most_dead_ends=0)) is None
