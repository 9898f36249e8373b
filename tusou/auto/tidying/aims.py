"""What repacking minimises: first units, then operations, and then what makes a plan less plain."""

import numpy as np

from tusou.arrays import Ints
from tusou.auto.model.flows import FlowModel
from tusou.auto.tuning import TidyingTuning
from tusou.milp import Program
from tusou.network import DEPOT


def program_of_aims(model: FlowModel, tuning: TidyingTuning) -> Program:
    """A model by parcels, with whole flows, and with the aims of tidying in place of its costs."""
    trips = model.network.trips
    size = model.base.parcel_size
    program = model.builder.build()
    program.integer[model.flows] = True
    program.cost[:] = tuning.unit_cost * program.matrix[model.fleet_rows].sum(axis=0)
    program.cost[model.splits.column] = tuning.split_cost

    leaving = model.signing_off
    lateness = trips.arrival[leaving.trip] / (trips.arrival.max() + 1)
    for_each_unit = tuning.visit_cost * (leaving.far_end != DEPOT) + tuning.lateness_cost * lateness
    program.cost[leaving.column] = for_each_unit * size[leaving.parcel]

    first_served = model.queues.head[model.joining.place]
    for moves, heads in (model.direct, model.direct.head), (model.joining, first_served):
        changes_platform = model.network.move_terms(moves.trip, heads).replatform
        program.cost[moves.column] = tuning.platform_change_cost * changes_platform * size[moves.parcel]
    return program


def ends_of_splits(model: FlowModel) -> Ints:
    """By column: a number for the trip's end whose splits it counts, or -1."""
    end = np.full(model.builder.column_count, -1)
    for side, ports in enumerate((model.inward, model.outward)):
        end[ports.splits.column] = 2 * ports.splits.trip + side
    return end
