"""The connection network of an instance, as arrays."""

from tusou.network.arcs import DEPOT, Arcs
from tusou.network.building import build_network
from tusou.network.network import TOLERANCE, Fleet, Network, Trips

__all__ = ["DEPOT", "TOLERANCE", "Arcs", "Fleet", "Network", "Trips", "build_network"]
