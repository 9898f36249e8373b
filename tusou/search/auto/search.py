import math, os
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from tusou.model.flows import Scope
from tusou.network.formations import list_formations
from tusou.search.auto.first_plans import dive_for_plan
from tusou.search.auto.judge import Judge
from tusou.search.auto.lp import Lp, Unsolved
from tusou.search.auto.neighbourhoods import Neighbourhoods, FREE
from tusou.search.auto.relaxation import Relaxation
from tusou.search.auto.tree import Tree
from tusou.search.monitor import Monitor


def run(monitor: Monitor, seed: int) -> None:
    network = monitor.network
    formations = list_formations(network)
    if len(np.unique(formations.trip)) < len(network.trips):
        monitor.raise_bound(math.inf); return
    base = Relaxation(network, Scope(formations, network.arcs, np.zeros(len(network.trips), dtype=np.bool_)))
    judge = Judge(monitor, seed)
    lp = Lp(base, monitor, seed)
    V=os.environ.get("V")
    try:
      with ThreadPoolExecutor(1) as pool:
        root = lp.solve(*lp.bounds())
        monitor.raise_bound(root.bound)
        if root.values is None: return
        hoods = Neighbourhoods(base, lp.reduced_costs(), judge, seed)
        tree = Tree(lp, judge, pool, seed)
        with monitor.phase("diving"):
            dive_for_plan(lp, *lp.bounds(), judge)
        guide = root.values[base.choice]
        for _ in range(int(os.environ.get("ROUNDS", 30))):
            fails = 0
            with monitor.phase("lns"):
              while judge.best and not monitor.done and fails < hoods.sweep:
                fails = 0 if hoods.improve(guide, FREE) else fails + 1
            with monitor.phase("tree"):
                tree.grow(int(os.environ.get("GROW",200)))
            if V: print("tree", round(monitor.seconds,2), monitor.bound, monitor.objective, tree.relaxation.scope.ordered.sum())
            if monitor.done: break
            with monitor.phase("diving"):
                lp, lo, up = tree.best_node()
                values = lp.solve(lo, up).values
                if values is not None:
                    guide = values[base.choice]
                    dive_for_plan(lp, lo, up, judge)
    except Unsolved:
        pass
    from tusou.search.auto.closing import close_gap
    close_gap(base, judge, seed)
