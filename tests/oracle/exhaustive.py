"""The optimum of a tiny instance: try every way to make up each train in turn, cheapest first."""

import heapq
from collections import Counter, defaultdict
from copy import deepcopy
from functools import cache, partial
from itertools import count, permutations, product
from math import inf
from typing import NamedTuple

from tests.oracle import depots, logbooks, rotations, traffic
from tests.oracle.baseline import begun_legs
from tests.oracle.moves import Move, from_home
from tests.oracle.platform import can_disperse, can_form
from tests.oracle.railway import Railway
from tests.oracle.states import GONE, Fate, Source, State


class Optimum(NamedTuple):
    cost: float
    schedule: list


class TooManyStates(Exception):
    """The search ran out of patience, and has proved nothing."""


def optimum(railway, *, ordering=True, patience=inf):
    """The cheapest schedule and its cost, or None. Without `ordering` nothing blocks, nor has a position."""
    return Search(railway, ordering).run(patience)


class Searched(NamedTuple):
    best: Optimum | None
    states: int
    finished: bool


_searched = {}


def optimum_of(tables, *, ordering=True, patience=inf):
    """As `optimum`, but remembered, since many tests draw the same tables. It runs out of patience alike."""
    key = repr(tables), ordering
    known = _searched.get(key, Searched(None, 0, False))
    if not known.finished and known.states <= patience:
        search = Search(Railway(tables), ordering)
        try:
            known = Searched(search.run(patience), search.states, True)
        except TooManyStates:
            known = Searched(None, search.states, False)
        _searched[key] = known
    if known.states > patience:
        raise TooManyStates
    return deepcopy(known.best)


class Search:
    def __init__(self, railway, ordering):
        self.railway, self.ordering, self.states = railway, ordering, 0
        self.trips = list(railway.trips.values())
        self.formations = [railway.formations(trip.id) for trip in self.trips]
        self.stays = cache(partial(self._stays, railway))
        self.stay_at_home = cache(partial(self._stay_at_home, railway))
        self.written_up = cache(self._written_up)
        self.can_rotate = cache(partial(logbooks.can_rotate, railway))
        self.logged = {name for name in railway.types if railway.period or railway.has_limit(name)}
        self.last_chance = defaultdict(int)
        for (n, second), first in product(enumerate(railway.trips), railway.trips):
            if (first, second) in railway.arcs or any(self.stays(t, first, second) for t in railway.types):
                self.last_chance[first] = n
        self.limited = {name for name, depot in railway.depots.items() if depot.max_cars < inf}
        self.counted = {key for key, limits in railway.depot_types.items() if limits != (inf, 0)}
        self.begun_towards = defaultdict(list)
        for leg in sorted(railway.baseline.begun.elements()):
            if leg.kind != "entry":
                self.begun_towards[leg.end].append(leg)

    @staticmethod
    def _stays(railway, name, before, after):
        return {stay.depot: stay for stay in depots.stays(railway, name, before, after)}

    @staticmethod
    def _stay_at_home(railway, unit, trip):
        return from_home(railway, Move(unit, railway.units[unit].type, None, trip, None, None)).stay

    def stay_of(self, source, trip):
        """The source's stay, if it has one, on its way to a trip or to the end of the day."""
        if not source.trip and self.railway.home(source.unit):
            return self.stay_at_home(source.unit, trip)
        return self.stays(source.type, source.trip, trip)[source.depot] if source.depot else None

    def dawn(self):
        """The first state, or None if it is plain that there is no plan."""
        baseline = self.railway.baseline
        if not all(self.formations) or not baseline.has_possible_past():
            return None
        return State(entries=tuple(sorted(leg for leg in baseline.begun.elements() if leg.kind == "entry")))

    def run(self, patience):
        if (dawn := self.dawn()) is None:
            return None
        least = [
            min(self.railway.train_cost(trip.id, names) for names in formations)
            for trip, formations in zip(self.trips, self.formations, strict=True)
        ]
        tickets, best = count(0, -1), {dawn: 0}
        queue = [(0, 0, 0, dawn, ())]
        while queue:
            _, _, spent, state, history = heapq.heappop(queue)
            if spent > best[state]:
                continue
            self.states = len(best)
            if self.states > patience:
                raise TooManyStates
            if state.done == len(self.trips):
                return Optimum(spent, self.name_units(history))
            for train in self.trains(state):
                for following, ends, price in self.dispatch(state, train):
                    if (total := spent + price) < best.get(following, inf):
                        best[following], hope = total, total + sum(least[following.done :])
                        heapq.heappush(
                            queue, (hope, next(tickets), total, following, (*history, (train, ends)))
                        )
        return None

    def trains(self, state):
        """Every list of sources, front to rear, that could run the next trip."""
        baseline, trip = self.railway.baseline, self.trips[state.done].id
        trains = self.frozen_train(state) if trip in baseline.frozen else self.open_trains(state)
        trains = [train for train in trains if self.is_allowed(state, train)]
        if not self.ordering or trip in self.railway.slots:
            return sorted(trains)
        return sorted(
            order
            for order in {order for train in trains for order in permutations(train)}
            if all(baseline.allows_place(trip, source.unit, place) for place, source in enumerate(order, 1))
        )

    def frozen_train(self, state):
        """The baseline's units as the only choice, or no choice if they do not serve the trip."""
        railway, trip = self.railway, self.trips[state.done].id
        places = {
            (previous, fate.unit): place
            for previous, fates in state.standing
            for place, fate in enumerate(fates, 1)
        }
        train = []
        for move in railway.baseline.frozen[trip]:
            place = places[move.first, move.unit] if move.first else 0
            train.append(Source(move.type, move.first or "", place, move.depot or "", move.unit))
        return [tuple(train)] if railway.serves(trip, [source.type for source in train]) else []

    def open_trains(self, state):
        railway, trip = self.railway, self.trips[state.done].id
        sources = {name: self.fresh_units(state, name) for name in railway.types}
        for previous, fates in state.standing:
            for place, (name, way, *_) in enumerate(fates, 1):
                if not way:
                    ways = [""] * ((previous, trip) in railway.arcs) + list(self.stays(name, previous, trip))
                    sources[name] += [Source(name, previous, place, depot) for depot in ways]
        return {
            tuple(sorted(chosen))
            for names in self.formations[state.done]
            for chosen in product(*(sources[name] for name in names))
        }

    def fresh_units(self, state, name):
        """Each way for a unit of the type to start its day with the next trip."""
        railway, trip = self.railway, self.trips[state.done].id
        anywhere = list(self.stays(name, "", trip)) if railway.depots else [""]
        if name not in railway.listed_types:
            return [Source(name, depot=depot) for depot in anywhere]
        sources = []
        for unit, listed in railway.units.items():
            if listed.type != name or unit in state.named:
                continue
            if not listed.station:
                sources += [Source(name, depot=depot, unit=unit) for depot in anywhere]
            elif self.stay_at_home(unit, trip):
                sources.append(Source(name, depot=listed.station, unit=unit))
        return sources

    def is_allowed(self, state, train):
        railway, trip = self.railway, self.trips[state.done]
        old = [(source.trip, source.place) for source in train if source.trip]
        named = [source.unit for source in train if source.unit]
        used = [*state.used, *(source.type for source in train if not source.trip)]
        ways = {source.way for source in train}
        return (
            len(set(old)) == len(old)
            and len(set(named)) == len(named)
            and all(used.count(name) <= railway.types[name].fleet_size for name in used)
            and (len(ways) == 1 or railway.may_couple(trip))
            and all(("trip", first) in ways for first, second in railway.required if second == trip.id)
            and all(
                railway.time_suffices(first, trip.id, splits=False, joins=len(ways) > 1)
                for kind, first in ways
                if kind == "trip" and first
            )
            and self.begun(train, trip.id, ("exit", "run")) == self.begun_towards[trip.id]
        )

    def begun(self, sources, trip, kinds):
        """The begun legs of these kinds on the sources' ways to a trip, or to the end of the day."""
        if self.railway.frozen_until == -inf:
            return []
        legs = []
        for source in sources:
            legs += begun_legs(self.railway, source.type, source.trip, trip, self.stay_of(source, trip))
        return sorted(leg for leg in legs if leg.kind in kinds)

    def dispatch(self, state, train):
        """Each state that can follow the train's departure, who ends the day where, and what it all costs."""
        railway, trip = self.railway, self.trips[state.done]
        if (fates := self.fates_on_arrival(state, train)) is None:
            return
        if (standing := self.draw_out(state, train)) is None:
            return
        names = [source.type for source in train]
        standing[trip.id] = fates
        stands, lengths = [*state.stands], [*state.lengths]
        stays, price = [], railway.train_cost(trip.id, names) + self.forming_cost(trip, train)
        for source in train:
            name, previous = source.type, source.trip
            price += 0 if previous else railway.unit_cost(name)
            if source.depot:
                stays.append(self.stay_of(source, trip.id))
            elif previous:
                price += railway.arc_cost(previous, trip.id, name)
                if railway.arcs[previous, trip.id].stands:
                    stands.append((previous, trip.id, railway.types[name].cars))
        if {trip.from_platform, trip.to_platform} & set(railway.platform_lengths):
            lengths.append((trip.id, railway.cars(names)))
        if not self.platforms_work(stands, lengths):
            return
        over = {i: fates for i, fates in standing.items() if self.last_chance[i] <= state.done}
        kept = {
            i: tuple(f) for i, f in standing.items() if i not in over and not all(way for _, way, *_ in f)
        }
        new = [source for source in train if not source.trip]
        following = State(
            state.done + 1,
            tuple(kept.items()),
            tuple(sorted([*state.used, *(source.type for source in new)])),
            state.owed,
            state.stays,
            *self.still_relevant(stands, lengths, [*kept, *(t.id for t in self.trips[state.done + 1 :])]),
            named=state.named | {source.unit for source in new if source.unit in railway.units},
            duties=state.duties,
        )
        for parts in product(*(self.ways_to_end(previous, fates) for previous, fates in over.items())):
            ends = [end for part in parts for end in part]
            more = [*stays, *(self.stays(end.type, end.trip, "")[end.depot] for end in ends if end.depot)]
            booked = self.close_logbooks(following, standing, ends)
            booked = booked and self.book(booked, trip, new, ends, more)
            if booked and (booked := self.tick_off_entries(booked, state, train, ends)):
                moving = sum(depots.stay_cost(railway, stay) for stay in more)
                yield booked, ends, price + moving + self.parting_cost(state, standing, ends)

    def fates_on_arrival(self, state, train):
        """The train's units once it is in, or None if one of them has overrun a limit."""
        trip, standing, fates = self.trips[state.done].id, dict(state.standing), []
        for source in train:
            book = None
            if source.type in self.logged:
                earlier = standing[source.trip][source.place - 1].logbook if source.trip else None
                if (book := self.written_up(earlier, source, trip)) is None:
                    return None
            unit = source.unit if trip in self.railway.baseline.frozen else ""
            fates.append(Fate(source.type, unit=unit, logbook=book))
        return fates

    def _written_up(self, book, source, trip):
        stay = self.stay_of(source, trip)
        by_arc = bool(source.trip and trip and not stay)
        move = Move(source.unit, source.type, source.trip, trip, None, None, by_arc, stay)
        return logbooks.written_up(self.railway, book or logbooks.opened(self.railway, move), move)

    def close_logbooks(self, state, standing, ends):
        """The state once these units end the day, or None if a limit or the rotation forbids it."""
        closed = [
            (end.type, self.written_up(standing[end.trip][end.place - 1].logbook, end, ""))
            for end in ends
            if end.type in self.logged
        ]
        if any(book is None for _, book in closed):
            return None
        if not self.railway.period:
            return state
        duties = tuple(sorted([*state.duties, *closed]))
        if state.done == len(self.trips):
            for name in self.railway.types:
                if not self.can_rotate(name, tuple(book for other, book in duties if other == name)):
                    return None
        return state._replace(duties=duties)

    def forming_cost(self, trip, train):
        """The couplings that make up the train, and what it changes of the baseline."""
        railway = self.railway
        price = (len({source.way for source in train}) - 1) * railway.coupling_weight(trip)
        if railway.change_weight:
            arrivals = [(source.trip, source.type) for source in train if not source.depot]
            starters = [source.unit for source in train if not source.trip]
            price += railway.change_weight * railway.baseline.broken_links(trip.id, arrivals)
            price += railway.change_weight * railway.baseline.lost_starts(trip.id, starters)
        return price

    def parting_cost(self, earlier, standing, ends):
        """Each way out of a trip but the first is paid for as soon as a unit takes it."""
        railway, before, price = self.railway, dict(earlier.standing), 0
        for trip, fates in standing.items():
            if weight := railway.decoupling_weight(railway.trips[trip]):
                old = {fate.way for fate in before.get(trip, ()) if fate.way}
                ways = {fate.way for fate in fates if fate.way}
                ways |= {("depot", end.depot) for end in ends if end.trip == trip}
                price += weight * (max(len(ways), 1) - max(len(old), 1))
        return price

    def tick_off_entries(self, state, earlier, train, ends):
        """The state with the begun entries still to be made, or None if no unit is left to make one."""
        if not earlier.entries:
            return state
        trip = self.trips[earlier.done].id
        made = self.begun(train, trip, ["entry"]) + self.begun(ends, "", ["entry"])
        entries = Counter(earlier.entries) - Counter(made)
        open_trips = {*dict(state.standing), *(later.id for later in self.trips[state.done :])}
        if any(leg.start not in open_trips for leg in entries):
            return None
        return state._replace(entries=tuple(sorted(entries.elements())))

    def draw_out(self, state, train):
        """The earlier trains once this one has taken its units, or None if it cannot."""
        railway, trips, trip = self.railway, self.railway.trips, self.trips[state.done]
        standing = {previous: list(fates) for previous, fates in state.standing}
        brought, joins = defaultdict(dict), len({source.way for source in train}) > 1
        for unit, (name, previous, place, depot, _) in enumerate(train, 1):
            if previous:
                alone = not railway.may_decouple(trips[previous])
                if depot:
                    fate = Fate(name, ("depot", depot), False, alone)
                else:
                    alone = alone or not railway.time_suffices(previous, trip.id, splits=True, joins=joins)
                    bound = self.ordering and not railway.arcs[previous, trip.id].free
                    fate = Fate(name, ("trip", trip.id), bound, alone)
                matters = fate.bound or fate.alone or railway.decoupling_weight(trips[previous])
                standing[previous][place - 1] = fate if matters else GONE
                if fate.bound:
                    brought[previous][unit] = place
        for previous in {source.trip for source in train} - {""}:
            # A unit that still waits can follow the others into a depot, but not onto a train that has gone.
            fates = standing[previous]
            if any(
                f.alone and g.way != f.way and (g.way or f.way[0] == "trip") for f in fates for g in fates
            ):
                return None
        places = {unit: unit for unit in range(1, len(train) + 1)}
        if not can_form(railway, trip, places, [(trips[i], units) for i, units in brought.items()]):
            return None
        for previous in brought:
            onward = {n: trips[fate.way[1]] for n, fate in enumerate(standing[previous], 1) if fate.bound}
            if not can_disperse(railway, trips[previous], {n: n for n in onward}, onward):
                return None
        return standing

    def platforms_work(self, stands, lengths):
        trips = self.railway.trips
        stands = [(trips[first], trips[second], cars) for first, second, cars in stands]
        fit = traffic.trains_fit(self.railway, stands, [(trips[trip], cars) for trip, cars in lengths])
        return fit and not (self.ordering and traffic.trains_cross(stands))

    def still_relevant(self, stands, lengths, open_trips):
        """Forgets what was over at a platform before any unit that may yet stand there came in."""
        trips, since = self.railway.trips, defaultdict(lambda: inf)
        for trip in map(trips.get, open_trips):
            since[trip.to_platform] = min(since[trip.to_platform], trip.arrival)
        since[None] = inf

        def leaves_late(trip):
            return trips[trip].departure >= since[trips[trip].from_platform]

        return (
            tuple(sorted(stand for stand in stands if leaves_late(stand[1]))),
            tuple(
                (t, n)
                for t, n in lengths
                if leaves_late(t) or trips[t].arrival >= since[trips[t].to_platform]
            ),
        )

    def ways_to_end(self, trip, fates):
        """Each choice of depots, as sources, for the trip's units that still wait."""
        railway = self.railway
        choices = [
            [Source(name, trip, place, d) for d in (self.stays(name, trip, "") if railway.depots else [""])]
            for place, (name, way, *_) in enumerate(fates, 1)
            if not way
        ]
        whole = any(fate.alone for fate in fates) or not railway.may_decouple(railway.trips[trip])
        gone = {fate.way for fate in fates if fate.way}
        return [
            ends
            for ends in product(*choices)
            if not whole or len(gone | {("depot", e.depot) for e in ends}) == 1
        ]

    def book(self, state, trip, starts, ends, stays):
        """The state with these starts, ends and stays, or None if the depots or the balance forbid it."""
        railway, owed = self.railway, Counter(dict(state.owed))
        if railway.overnight_balance:
            owed.update((start.depot or trip.origin, start.type) for start in starts)
            owed.subtract((end.depot or railway.trips[end.trip].destination, end.type) for end in ends)
        owed = frozenset(item for item in owed.items() if item[1])
        stays = [
            *state.stays,
            *(s._replace(empty_runs=()) for s in stays if s.depot in self.limited or s[:2] in self.counted),
        ]
        started, ended = depots.starts_and_ends(stays)
        if not (depots.has_room(railway, stays) and depots.few_enough_start(railway, started)):
            return None
        if state.done == len(self.trips) and (owed or not depots.enough_end(railway, ended)):
            return None
        return state._replace(owed=owed, stays=tuple(sorted(stays)))

    def name_units(self, history):
        taken = {move.unit for move in self.railway.baseline.moves} | self.railway.units.keys()
        new_names = (name for n in count(1) if (name := f"u{n}") not in taken)
        rows = {}
        for trip, (train, ends) in zip(self.trips, history, strict=True):
            for place, source in enumerate(train, 1):
                unit = rows[source.trip, source.place]["unit_id"] if source.trip else source.unit
                rows[trip.id, place] = {
                    "unit_id": unit or next(new_names),
                    "type_id": source.type,
                    "trip_id": trip.id,
                    "position": place if self.ordering and not trip.slot else None,
                    "from_depot": source.depot or None,
                    "to_depot": None,
                }
            for source in [*train, *ends]:
                if source.trip:
                    rows[source.trip, source.place]["to_depot"] = source.depot or None
        schedule = list(rows.values())
        return rotations.with_next_units(self.railway, schedule) if self.railway.period else schedule
