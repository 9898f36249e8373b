"""Plans that follow an earlier one: the model by type on a few formations, with rewards for kept moves."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tusou.arrays import Ints
from tusou.auto.around.ordered_plans import Limits, solve_with_order
from tusou.auto.around.plan_columns import columns_along, hard_moves
from tusou.auto.around.subproblem import Near, Subproblem
from tusou.auto.judge import Judge
from tusou.auto.model.link_rows import ANY_TYPE
from tusou.auto.model.relaxation import Relaxation
from tusou.auto.model.scope import whole_day
from tusou.auto.starting.earlier_plan import EarlierPlan
from tusou.auto.tuning import Tuning
from tusou.milp import Highs
from tusou.network.formations import Formations, list_formations
from tusou.network.links import count_units
from tusou.search.monitor import Monitor, Plan, noise


def refit(monitor: Monitor, earlier: EarlierPlan, seed: int, tuning: Tuning) -> None:
    """Offer a plan near a schedule that no longer fits, if one is found in a part of the time."""
    network = monitor.network
    options = list_formations(network)
    is_earlier = options.having(earlier.counts)
    if not is_earlier.any() or not options.cover(network):
        return
    deadline = monitor.seconds + tuning.start.time_share * monitor.remaining
    judge = Judge(monitor, seed, tuning.swaps, tuning.rosters, like=earlier.assignment)
    near = [_moves_of(earlier.links, tuning.start.reward)]
    # Where changes have a price, that keeps the plan near, and the tiny rewards are not worth waiting for.
    gap = tuning.start.priced_gap if len(network.guarded_links) else 0.0
    limits = Limits(deadline, tuning.start.rounds, tuning.start.nodes, gap)
    along = [earlier.typed_links] if network.has_prices else []
    _follow(judge, options.holding(is_earlier), near, limits, tuning, along)
    if monitor.plan or monitor.seconds >= deadline or monitor.done:
        return
    # Some formations that would serve their trips cannot be kept. An LP that pays for each change finds them.
    day = Relaxation(network, whole_day(network, options, tuning.model))
    cost = day.program.cost.copy()
    cost[day.model.choice[~is_earlier]] += cost.max(initial=0) or 1.0
    highs = Highs(replace(day.program, cost=cost), relax=True, seed=seed)
    values = highs.solve(deadline - monitor.seconds).values
    if values is not None:
        can_stay = is_earlier & (values[day.model.choice] > tuning.start.kept_by_lp)
        _follow(judge, options.holding(can_stay), near, limits, tuning)


def keep_connections(plan: Plan, earlier: EarlierPlan, clock: Monitor, seed: int, tuning: Tuning) -> Plan:
    """A plan that costs no more, with as many of the earlier moves as are found, and else like `plan`."""
    network = clock.network
    links = plan.assignment.link_array()
    options = list_formations(network)
    is_own = options.having(count_units(network, links))
    is_earlier = options.having(earlier.counts)
    choices = (is_earlier & ~is_own).sum()
    attempts = [is_own | is_earlier, is_own] if 0 < choices <= tuning.start.most_choices else [is_own]
    near = [_moves_of(earlier.links, tuning.start.reward), _moves_of(links, tuning.start.second_reward)]
    along = [earlier.typed_links, links] if network.has_prices else []
    for allowed in attempts:
        trial = Monitor(network, time_limit=clock.time_limit, started=clock.started)
        limits = Limits(clock.seconds + clock.remaining, tuning.start.rounds, tuning.start.nodes)
        judge = Judge(trial, seed, tuning.swaps, tuning.rosters, like=earlier.assignment)
        _follow(judge, options.where(allowed), near, limits, tuning, along)
        found = trial.plan
        is_no_dearer = found is not None and found.cost <= plan.cost + noise(0)
        if found and is_no_dearer and _kept_moves(found, earlier) >= _kept_moves(plan, earlier):
            return found
    return plan


def _moves_of(links: Ints, reward: float) -> Near:
    """A connection is kept whichever type makes it."""
    return Near(np.column_stack([links[:, :2], np.full(len(links), ANY_TYPE)]), reward)


def _kept_moves(plan: Plan, earlier: EarlierPlan) -> int:
    new = Counter((tail, head) for tail, head, _ in plan.assignment.links())
    old = Counter((tail, head) for tail, head, _ in earlier.links.tolist())
    return (new & old).total()


def _follow(
    judge: Judge,
    options: Formations,
    near: list[Near],
    limits: Limits,
    tuning: Tuning,
    along: Sequence[Ints] = (),
) -> None:
    """Offer the cheapest plan with these formations, and of equals the nearest.

    If `along` has the links of some plans, it takes only theirs of the moves that are hard to choose. Under
    prices, HiGHS would take seconds over the others.
    """

    def subproblem_of(relaxation: Relaxation) -> Subproblem:
        model = relaxation.model
        allowed = None
        if along:
            allowed = np.ones(len(relaxation.program.cost), dtype=np.bool_)
            hard = hard_moves(model)
            allowed[hard] = np.any([columns_along(model, links)[hard] for links in along], axis=0)
        return Subproblem(model, relaxation.whole_program, allowed=allowed, near=near)

    network = judge.monitor.network
    scope = whole_day(network, options, tuning.model).listing(np.vstack([own.links for own in near]))
    solve_with_order(judge, Relaxation(network, scope), subproblem_of, limits, "start")
