"""What a search met, kept as cheap tuples until `tusou.runs` turns them into tables."""

from dataclasses import dataclass, field
from typing import NamedTuple

from tusou.network.assignment import Assignment
from tusou.ordering.certifier import Conflict


class Candidate(NamedTuple):
    """An integer assignment that went to the certifier. Without a conflict it was certified."""

    seconds: float
    source: str
    node: int | None
    cost: float
    assignment: Assignment
    conflict: Conflict | None


class Node(NamedTuple):
    """A node of a tree, or one relaxation solved by `auto`. `outcome` says what became of it."""

    seconds: float
    node: int
    depth: int
    phase: str
    template: str
    bound: float | None
    outcome: str


class Cut(NamedTuple):
    """`rows` rows of one kind (`recovered`, `aci`, `no_good`), added at once."""

    seconds: float
    node: int | None
    kind: str
    trip: int | None
    rows: int


class Mark(NamedTuple):
    """The best cost and the proven bound, whenever either moves."""

    seconds: float
    objective: float | None
    bound: float | None


@dataclass
class SearchLog:
    candidates: list[Candidate] = field(default_factory=list)
    nodes: list[Node] = field(default_factory=list)
    cuts: list[Cut] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    phases: dict[str, float] = field(default_factory=dict)
    """Seconds spent in each named phase."""
    solver_nodes: int = 0
    """Nodes that HiGHS explored in its own trees, which have no row in `nodes`."""

    def copy(self) -> "SearchLog":
        lists = self.candidates[:], self.nodes[:], self.cuts[:], self.marks[:]
        return SearchLog(*lists, dict(self.phases), self.solver_nodes)

    def counters(self) -> dict[str, int]:
        """The paper's counters."""
        return {
            "nodes": len(self.nodes) + self.solver_nodes,
            "candidates_seen": len(self.candidates),
            "candidates_rejected": sum(c.conflict is not None for c in self.candidates),
            "recovered_rows": sum(cut.rows for cut in self.cuts if cut.kind == "recovered"),
            "aci_cuts": sum(cut.rows for cut in self.cuts if cut.kind == "aci"),
        }
