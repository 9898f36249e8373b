"""How the frozen past's names enter an order by type.

As a frozen trip arrives, each unit that goes on to another frozen trip has a *mark* in place of its type: a
number that no type and no other unit has. So it cannot be exchanged for a like unit.
"""

from typing import NamedTuple

from tusou.network import Network
from tusou.network.circulation import Circulation, Neighbours
from tusou.network.past import Runner
from tusou.ordering.certifier import Witness
from tusou.ordering.past_order import order_the_past


class FrozenTrain(NamedTuple):
    """From front to rear: the past's units, and the mark or else the type of each."""

    units: tuple[int, ...]
    marks: tuple[int, ...]


def frozen_train(circulation: Circulation, trip: int) -> FrozenTrain:
    network = circulation.network
    marks = {runner.unit: _mark_or_type(network, runner) for runner in network.past.runners[trip]}
    units = tuple(marks)
    if len(units) > 1:
        usual = order_the_past(network)
        assert isinstance(usual, Witness)
        units = circulation.past_orders.get(trip, usual.orders[trip])
    return FrozenTrain(units, tuple([marks[unit] for unit in units]))


def marked_outs(circulation: Circulation, trip: int) -> Neighbours:
    """`Circulation.outs` of any trip, with marks."""
    network = circulation.network
    if trip >= network.past.trip_count:
        return circulation.outs[trip]
    outs = circulation.outs[trip][:]
    for runner in network.past.runners[trip]:
        if runner.way_on is not None:
            outs[outs.index((runner.way_on, runner.type))] = runner.way_on, _mark_or_type(network, runner)
    return outs


def _mark_or_type(network: Network, runner: Runner) -> int:
    return runner.type if runner.way_on is None else len(network.fleet) + runner.unit
