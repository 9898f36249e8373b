"""Changing the draft by parts: open some options, solve that subproblem, and take its solution back."""

import numpy as np

from tusou.arrays import Bools, Floats
from tusou.auto.around.plan_columns import columns_along
from tusou.auto.around.subproblem import Subproblem
from tusou.auto.model.moves import Indicators
from tusou.auto.search.draft import Draft, rounded
from tusou.auto.search.pieces import Piece, finish_piece
from tusou.network.circulation import Circulation
from tusou.search.monitor import noise
from tusou.search.worker_pool import Clock


class Opening:
    """The `allowed` columns of the draft's model. A worker solves its `piece`.

    All else stays as in `held`, a draft's values, whose options must be open wherever their trips have any.
    Without `held`, every trip must have an open option.
    """

    def __init__(self, draft: Draft, allowed: Bools, held: Floats | None) -> None:
        self._draft = draft
        self._subproblem = Subproblem(draft.model, draft.program, allowed=allowed, held=held)
        self.piece = _piece_of(draft, self._subproblem, self.options)

    @classmethod
    def of(
        cls, draft: Draft, options: Bools, held: Floats | None, *, opens_indicators: bool = True
    ) -> "Opening":
        """These options, with the moves at their stations."""
        return cls(draft, _allowed_columns(draft, options, held, opens_indicators), held)

    @classmethod
    def along(cls, draft: Draft, plan: Circulation) -> "Opening":
        """Little more than a plan's own formations and moves, so that the draft can take it up quickly."""
        allowed = np.ones(len(draft.program.cost), dtype=np.bool_)
        along = columns_along(draft.model, plan.link_array())
        allowed[: len(along)] = along
        allowed[draft.model.choice] = draft.relaxation.options_in(plan)
        return cls(draft, allowed, held=None)

    @classmethod
    def beside(cls, draft: Draft, options: Bools, held: Floats) -> "Opening":
        """For HiGHS's own search: these options stand beside those that `held` has on their trains."""
        options = options | (held[draft.model.choice] > 0.5) & draft.of_trains(options)
        trips = np.unique(draft.relaxation.formations.trip[options])
        is_small = len(trips) <= draft.tuning.draft.most_trips_with_indicators
        return cls.of(draft, options, held, opens_indicators=is_small)

    @property
    def options(self) -> Bools:
        return self._subproblem.allowed[self._draft.model.choice]

    def take_back(self, solution: Floats | None, source: str) -> Floats | None:
        """Offer the draft a solution of the piece. Returns `held` as that changes it.

        The draft may have moved on since. Then it takes the same change, or failing that the same formations.
        """
        if solution is None:
            return None
        draft, before = self._draft, self._subproblem.held
        after = rounded(self._subproblem.restore(solution))
        if before is not None and draft.values is not None and draft.values is not before:
            both_changes = draft.values + after - before
            if draft.program.admits(both_changes):
                draft.offer(both_changes, source)
            elif draft.program.cost @ (before - after) > noise(draft.cost):
                adopt(draft, after[draft.model.choice] > before[draft.model.choice], source)
        draft.offer(after, source)
        return after


def adopt(draft: Draft, options: Bools, source: str) -> None:
    """Give these options to their trips, with new moves at their stations, if that saves anything."""
    if draft.values is None or not options.any():
        return
    opening = Opening.beside(draft, options, draft.values)
    wanted = options[opening.options]
    opening.take_back(finish_piece(opening.piece, wanted, 0, Clock(draft.monitor)), source)


def _allowed_columns(draft: Draft, options: Bools, held: Floats | None, opens_indicators: bool) -> Bools:
    model = draft.model
    if held is None:
        allowed = np.ones(len(draft.program.cost), dtype=np.bool_)
    else:
        allowed = _moves_near(draft, options, held)
    allowed[model.choice] = options
    allowed[np.concatenate([model.totals, model.visit_totals, model.running])] = True
    allowed[draft.extra_units] = True
    is_open_trip = np.bincount(draft.relaxation.formations.trip, options) > 0
    indicators = model.indicators
    joins_open_trips = is_open_trip[indicators.tail] & is_open_trip[indicators.head]
    allowed[indicators.column] &= joins_open_trips & opens_indicators
    # A stand without rows against crossing would be taken up blindly.
    unwatched = model.crossing.unwatched
    allowed[unwatched] &= False if held is None else held[unwatched] > 0
    return allowed


def _moves_near(draft: Draft, options: Bools, held: Floats) -> Bools:
    """By column: whether it is at the stations of these options, and not so dear as to be left out."""
    opened = np.zeros(len(held), dtype=np.bool_)
    opened[draft.model.choice] = options
    near = draft.places.beside(opened)
    if draft.lp and not held[draft.extra_units].any():
        near &= (draft.lp.reduced_costs < _dearest_moves(draft, held)) | (held > 0)
    near[draft.model.choice] = False
    # A move to a station or depot beyond is of no use unless the stocks there can take it up.
    return near | draft.places.is_stock & draft.places.beside(near)


def _dearest_moves(draft: Draft, held: Floats) -> Floats:
    """By column: the reduced cost from which it is left out."""
    tuning = draft.tuning.draft
    # A penalty is worth any move, but a large day that has a plan mends far sooner without the dear ones.
    is_hurried = draft.relaxation.is_large and draft.judge.best
    is_wide = held[draft.is_penalised].any() and not is_hurried
    dearest = np.where((draft.program.cost == 0) | is_wide, np.inf, tuning.dear_move)
    dearest[np.concatenate(draft.model.parcel_moves)] = tuning.dear_move if is_wide else tuning.dear_parcel
    return dearest


def _piece_of(draft: Draft, subproblem: Subproblem, options: Bools) -> Piece:
    relaxation, model, allowed = draft.relaxation, draft.model, subproblem.allowed
    type_count = len(relaxation.network.fleet)
    trips, trip_of_option = np.unique(relaxation.formations.trip[options], return_inverse=True)
    is_flow = np.zeros_like(allowed)
    is_flow[model.flows] = True

    def binaries(of_day: Indicators) -> Indicators:
        is_open = allowed[of_day.column] & np.isin(of_day.tail, trips) & np.isin(of_day.head, trips)
        return Indicators(
            column=subproblem.place_of(of_day.column[is_open]),
            tail=np.searchsorted(trips, of_day.tail[is_open]),
            head=np.searchsorted(trips, of_day.head[is_open]),
        )

    return Piece(
        program=subproblem.program,
        start=None if subproblem.held is None else subproblem.held[allowed],
        ceiling=np.append(relaxation.boxed.upper, np.full(type_count, np.inf))[allowed],
        is_flow=is_flow[allowed],
        all_units=int(subproblem.place_of(np.array([model.all_units]))[0]),
        visit_totals=subproblem.place_of(model.visit_totals),
        indicators=binaries(model.indicators),
        splits=binaries(model.splits),
        parcel_moves=tuple([subproblem.place_of(own[allowed[own]]) for own in model.parcel_moves]),
        trip=trip_of_option,
        traits=relaxation.traits[options],
        is_family_trait=relaxation.is_family_trait,
        train=relaxation.train[trips],
        type_count=type_count,
        unit_cost=draft.unit_cost,
        tuning=draft.tuning,
    )
