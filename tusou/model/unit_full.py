"""The whole unit-indexed ILP in (x, y, θ, u)."""

from tusou.model.unit_builder import BlockBuilder
from tusou.model.unit_counts import break_symmetry
from tusou.model.unit_events import add_events, list_events
from tusou.model.unit_model import add_network_layer
from tusou.model.unit_positions import Positions
from tusou.network import Network


def add_full_model(builder: BlockBuilder, network: Network, *, plain: bool, size_limit: int) -> Positions:
    model = add_network_layer(builder, network, plain=plain, layer="ordering", size_limit=size_limit)
    if not plain:
        break_symmetry(builder, model.x, model.unit_types)
    positions = Positions(model)
    positions.add_all(builder)
    add_events(builder, positions, list_events(positions))
    return positions
