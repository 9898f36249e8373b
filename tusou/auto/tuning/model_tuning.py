"""The tuning of the model by type. No number here changes its optimum."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ModelTuning:
    large_columns: int = 30_000
    """With more columns than this, the first LP is slow and HiGHS's own search has little hope."""
    quiet_arcs: float = 12
    """Arcs for each departure up to which a station has direct arcs. Those admit cuts, but slow every LP."""
    shortest_queue: int = 4
    """Departures. A shorter stretch is cheaper as direct arcs, unless it ends the station's day."""
    busy_stands: float = 30
    """Stands for each arrival above which a platform has queues for them, and so grows with its trains."""
    watched_stands: tuple[int, ...] = (8, 5, 3, 2)
    """An arrival's shortest stands that first have rows against crossing: the most within `most_pairs`."""
    most_pairs: int = 30
    """Such rows for each trip. More would slow the LP for crossings that plans seldom come near."""
    least_violation: float = 0.02
    """Units by which a cut must be broken to be added. A slighter one would not move the bound."""
    most_cut_units: int = 3
    """Units. The largest cap of the cuts in `overlaps`. Longer formations are rare."""
    promised_handicap: int = 2
    """Parcels. In matching a queue, an arrival counts as giving so many fewer if the plan to be followed
    wants its units for a later trip. Two let an arrival that gives one parcel fewer go first."""
    strain_price_spread: float = 1.2
    """The most by which the elastic LP multiplies a limit's price, at random. With equal prices, the interior
    method would spread the strain over every place that could take it."""
    strain_tolerance: float = 1e-7
    """The interior method's tolerance on the elastic LP: tight, so that its errors do not pass for strain."""
