// A scene is one platform, move by move. Its units come as turns: each from the trip `tail` to the trip `head`,
// by the ends and in the order that the sign rules gave. A turn that is not `bound` passes by no end.
const { makeScene, turnInto, planEvents, conflictScene } = (() => {
  function turnInto(leg) {
    const tail = leg.turns ? leg.last : {};
    return {
      ...leg,
      unit: leg.unit.unit_id,
      tail: tail.trip,
      tail_position: tail.position,
      head: leg.trip,
      head_position: leg.position,
      depot: leg.from_depot,
    };
  }

  function turnFrom(leg) {
    if (leg.next?.turns) return turnInto(leg.next);
    return { unit: leg.unit.unit_id, tail: leg.trip, tail_position: leg.position, depot: leg.to_depot };
  }

  function changesPlatform({ tail, head }) {
    const [came, goes] = [tail.destination_platform, head.origin_platform];
    return tail.destination === head.origin && came && goes && came !== goes;
  }

  // `sides` is the trip itself where it is the scene's own, and else the turn, which may be an empty run.
  function arrival(turn, sides, station, coupled) {
    const { tail } = turn,
      step = { way: "in", trip: tail, position: turn.tail_position };
    if (sides === turn && !turn.bound) {
      const notes = tail
        ? [tail.is_slot ? "from the workshop, after" : "shunted in, after", tail.name]
        : turn.depot
          ? ["from the depot at", turn.depot]
          : ["signs on"];
      return { ...step, notes, turn: Infinity };
    }
    const empty = tail.destination !== station;
    const notes = empty ? [`arrives at ${tail.destination},`, "then runs here empty"] : [`from ${tail.origin}`];
    if (sides === turn && changesPlatform(turn)) notes.push(`by way of platform ${tail.destination_platform}`);
    if (tail.reverses && coupled) notes[0] += empty ? " reversed," : ", reversed";
    return { ...step, notes, time: !sides.sided && calendar.show(tail.arrival), end: sides.entry_end, turn: sides.entry_turn };
  }

  function departure(turn, sides, station) {
    const { head } = turn,
      step = { way: "out", trip: head, position: turn.head_position };
    if (sides === turn && !turn.bound) {
      const notes = head
        ? [head.is_slot ? "to the workshop, for" : "shunted out, for", head.name]
        : turn.depot
          ? ["to the depot at", turn.depot]
          : ["signs off"];
      return { ...step, notes, turn: -Infinity };
    }
    const notes =
      head.origin === station ? [`to ${head.destination}`] : [`leaves ${head.origin},`, "after an empty run from here"];
    if (sides === turn && changesPlatform(turn)) notes.push(`by way of platform ${head.origin_platform}`);
    return { ...step, notes, time: !sides.sided && calendar.show(head.departure), end: sides.exit_end, turn: sides.exit_turn };
  }

  // Units that make the same move make one step. `moving` are their places, counted from the left.
  function steps(moves) {
    const together = grouped(
      moves.map((move, place) => ({ ...move, place })),
      (move) => `${move.turn} ${move.notes}`,
    );
    return [...together.values()]
      .map((own) => ({ ...own[0], moving: own.map((move) => move.place), positions: own.map((move) => move.position) }))
      .sort((a, b) => a.turn - b.turn || 0);
  }

  // Adds to each step who is `standing` there, and who is `in_the_way` between the movers and their end.
  function follow(all) {
    let present = [];
    for (const step of all) {
      const { moving, end } = step;
      step.standing = present.filter((place) => !moving.includes(place));
      present = step.way === "in" ? [...step.standing, ...moving].sort((a, b) => a - b) : step.standing;
      const passed = step.standing.filter((place) =>
        end === "left" ? place < moving.at(-1) : end && place > moving[0],
      );
      if (passed.length) step.in_the_way = passed;
    }
    return all;
  }

  // The turns of one train come from front to rear, and those of a crossing or a row from left to right.
  // A row is drawn once more as it stands at the `moment`.
  function makeScene(event, turns, moment) {
    const coupling = event === "coupling",
      shared = event === "crossing" || event === "row";
    const trip = coupling ? turns[0].head : turns[0].tail,
      side = coupling ? "origin" : "destination",
      station = trip[side];
    const row = !shared && trip[`front_at_${side}`] === "right" ? [...turns].reverse() : turns;
    const arrivals = steps(
      row.map((turn) =>
        arrival(
          turn,
          coupling ? turn : turn.tail,
          station,
          row.some((other) => other !== turn && other.tail === turn.tail),
        ),
      ),
    );
    const departures = steps(row.map((turn) => departure(turn, coupling || shared ? turn.head : turn, station)));
    const still = moment ? [{ way: "still", moving: [], ...moment }] : [];
    return {
      event,
      station,
      platform: trip[`${side}_platform`],
      trip: shared ? undefined : trip,
      time: moment?.time ?? (shared ? departures[0].time : calendar.show(coupling ? trip.departure : trip.arrival)),
      units: row.map((turn) => turn.unit),
      steps: follow([...arrivals, ...still, ...departures]),
    };
  }

  // Every coupling and decoupling, and every turn-round of a coupled train, in the order of the day.
  function planEvents(day) {
    const events = [];
    for (const trip of day.trips.filter(isCoupled)) {
      const [{ joins, splits, next }] = trip.legs;
      const add = (event, time, station, turn) =>
        events.push({ event, time, station, trip, scene: () => makeScene(event, trip.legs.map(turn)) });
      if (joins) add("coupling", trip.departure, trip.origin, turnInto);
      const goesOn = next?.turns && !next.trip.is_slot;
      if (splits || goesOn) add(splits ? "decoupling" : "continuation", trip.arrival, trip.destination, turnFrom);
    }
    return events.sort((a, b) => a.time - b.time);
  }

  function conflictScene(day, { event, turns, fault }) {
    return {
      ...makeScene(
        event,
        turns.map((turn) => ({ ...turn, tail: day.trips[turn.tail], head: day.trips[turn.head] })),
      ),
      fault,
    };
  }

  return { makeScene, turnInto, planEvents, conflictScene };
})();
