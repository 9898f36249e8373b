// The chart of unit diagrams, and the search that chooses the units on show.
const events = planEvents(day);
const search = { wanted: "", matches: () => true, listeners: [] };
(() => {
  const TOP = 11,
    HEIGHT = 16,
    MIDDLE = 19,
    LINE = 9,
    ROW = 42,
    // Several days that have fewer pixels each are drawn without words.
    LEAST_LABELLED_DAY = 500;
  const view = byId("diagrams"),
    { trips, units } = day;

  // Every stop is labelled: in full where that clears its neighbours, and on a lower line where nothing else will.
  function placeStops(stops, scale, width) {
    const half = (text) => textWidth(text, 9) / 2 + 2,
      reach = [];
    const middle = (stop, text) =>
      Math.min(Math.max((across(scale, stop.time) * width) / 100, half(text)), width - half(text));
    return stops.map((stop, k) => {
      const clear = (other) =>
        !other || Math.abs(middle(other, other.full) - middle(stop, stop.full)) >= half(stop.full) + half(other.full);
      const text = clear(stops[k - 1]) && clear(stops[k + 1]) ? stop.full : stop.short,
        x = middle(stop, text);
      let line = 0;
      while (reach[line] > x - half(text)) line += 1;
      reach[line] = x + half(text);
      return { text, line, x: `${((100 * x) / width).toFixed(3)}%` };
    });
  }

  // A bar has its train's number and its position if both fit, and else the number. The rest goes above it.
  function wordsOf({ trip, position }, room) {
    const name = trip.train_number ?? trip.trip_id,
      place = isCoupled(trip) ? `${position}/${trip.legs.length}` : undefined;
    const whole = place ? `${name} ${place}` : name,
      fits = (text) => text && textWidth(text, 10) + 3 <= room;
    if (fits(whole)) return { inside: whole, above: [] };
    if (fits(name)) return { inside: name, above: [place] };
    if (fits(place)) return { inside: place, above: [name] };
    return { above: [whole, name] };
  }

  // Of the words that a bar would have above it, it gets the first that clear those of the bar before.
  function drawLabels(legs, scale, width) {
    let reach = 0;
    return legs.flatMap((leg) => {
      // A long visit to a workshop is named in the part of it that shows.
      const { is_slot } = leg.trip,
        departure = is_slot ? Math.max(leg.trip.departure, scale.start) : leg.trip.departure,
        arrival = is_slot ? Math.min(leg.trip.arrival, scale.start + scale.span) : leg.trip.arrival,
        middle = (departure + arrival) / 2;
      const { inside, above } = wordsOf(leg, ((arrival - departure) * width) / scale.span);
      const pixel = (across(scale, middle) * width) / 100,
        half = (text) => textWidth(text, 8.5) / 2 + 1;
      const over = above.find((text) => pixel - half(text) >= reach && pixel + half(text) <= width);
      if (over) reach = pixel + half(over);
      const x = percent(scale, middle);
      return [
        inside && svg("text", { class: isCoupled(leg.trip) ? "place" : "trip", x, y: MIDDLE + 4 }, inside),
        over && svg("text", { class: "above", x, y: TOP - 4 }, over),
      ];
    });
  }

  function drawLeg({ trip, joins, splits }, scale) {
    const style = trip.is_slot ? "visit" : isCoupled(trip) ? "coupled" : "single",
      share = (trip.arrival - trip.departure) / scale.span;
    const bar = svg("rect", {
      class: `${style}${trip.found ? " found" : ""}`,
      "data-trip": trip.trip,
      x: percent(scale, trip.departure),
      y: TOP,
      width: `${(100 * share).toFixed(3)}%`,
      height: HEIGHT,
    });
    const joint = (style, time) => svg("circle", { class: style, cx: percent(scale, time), cy: TOP, r: 3 });
    return [bar, joins && joint("joins", trip.departure), splits && joint("splits", trip.arrival)];
  }

  // A path cannot be placed in per cent, but a picture around it can.
  const drawFlag = ({ time, words }, scale) =>
    svg(
      "svg",
      { x: percent(scale, time), overflow: "visible" },
      svg("path", { class: "flag", d: data.flag_shape }, svg("title", {}, words)),
    );

  const rows = units.map((unit) => {
    const element = html("div", { class: unit.hue ? `row ${unit.hue}` : "row" });
    function draw(scale, width) {
      const within = (span) => isWithin(scale, span),
        isLabelled = dayChoice.day !== undefined || (width * DAY) / scale.span >= LEAST_LABELLED_DAY;
      const legs = unit.legs.filter(({ trip }) => within({ start: trip.departure, end: trip.arrival })),
        stops = isLabelled ? placeStops(unit.stops.filter(within), scale, width) : [];
      element.style.height = `${ROW + LINE * Math.max(0, ...stops.map((stop) => stop.line))}px`;
      refill(element, [
        html(
          "div",
          { class: "unit", title: `${unit.unit_id}, type ${unit.type_id}` },
          unit.unit_id,
          unit.type_label && html("div", { class: "soft" }, unit.type_label),
        ),
        track(
          unit.marks.filter(within).map(({ style, start, end, rise }) =>
            svg("line", {
              class: style,
              x1: percent(scale, start),
              x2: percent(scale, end),
              y1: MIDDLE - rise,
              y2: MIDDLE + rise,
            }),
          ),
          legs.map((leg) => drawLeg(leg, scale)),
          isLabelled && drawLabels(legs, scale, width),
          stops.map(({ text, line, x }) =>
            svg("text", { class: "stop", x, y: TOP + HEIGHT + LINE * (line + 1) }, text),
          ),
          unit.flags.filter(within).map((flag) => drawFlag(flag, scale)),
        ),
      ]);
    }
    return { element, draw };
  });
  const longest = units.reduce(
    (most, unit) => Math.max(most, textWidth(unit.unit_id, 11), textWidth(unit.type_label ?? "", 9)),
    0,
  );
  const chart = timeChart(view, byId("unit-controls"), rows, Math.round(Math.min(longest, 200)) + 20, "unit");

  const describeSlot = (slot) => [
    `Workshop slot ${slot.trip_id}`,
    `${slot.origin}, ${calendar.show(slot.departure)} to ${calendar.show(slot.arrival)}`,
    `Takes ${listed(slot.legs.map((leg) => leg.unit.unit_id))}`,
  ];
  function describe(trip) {
    if (trip.is_slot) return describeSlot(trip);
    const end = (side, time) =>
      [trip[side], trip[`${side}_platform`] && `platform ${trip[`${side}_platform`]}`, calendar.show(time)]
        .filter(Boolean)
        .join(" ");
    const seats = (given, demand, short, kind) =>
      `${number(given)} ${kind} for a demand of ${number(demand)}${short ? `: ${number(short)} short` : ""}`;
    return [
      trip.train_number ? `Train ${trip.train_number}` : trip.trip_id,
      [trip.train_number && trip.trip_id, trip.route, trip.operator].filter(Boolean).join(" · "),
      `${end("origin", trip.departure)} → ${end("destination", trip.arrival)}`,
      (trip.legs.length > 1 ? "Front to rear: " : "Unit ") + trip.legs.map((leg) => leg.unit.unit_id).join(", "),
      seats(trip.seats, trip.demand, trip.short, "seats"),
      trip.demand_first > 0 && seats(trip.seats_first, trip.demand_first, trip.short_first, "first-class seats"),
    ];
  }
  function point(event) {
    const trip = trips[event.target.dataset.trip];
    for (const bar of view.querySelectorAll(".pointed")) bar.classList.remove("pointed");
    for (const bar of trip ? view.querySelectorAll(`[data-trip="${trip.trip}"]`) : []) bar.classList.add("pointed");
    showTip(event, trip && describe(trip));
  }
  view.onpointermove = view.onpointerleave = point;
  view.onclick = (event) => {
    const trip = trips[event.target.dataset.trip];
    if (!trip || !isCoupled(trip)) return;
    // A train that came in whole is drawn under the trip that brought it.
    const [{ joins, turns, last }] = trip.legs,
      brought = !joins && turns && last.trip;
    const own = events.filter((other) => other.trip === trip || (other.trip === brought && other.event !== "coupling"));
    showPopup(
      own.length
        ? own.map((other) => drawScene(other.scene()))
        : [html("p", {}, `No unit of ${trip.name} is bound to an order at either end.`)],
    );
  };

  // A whole name finds only itself, so that E-1 does not bring E-10 to E-19 with it.
  const namesOf = (trip) =>
    [trip.trip_id, trip.origin, trip.destination, trip.train_number, trip.route, trip.operator].filter(Boolean);
  const namesOfUnit = (unit) => [unit.unit_id, unit.type_id];
  const changedOnly = byId("changed-only");
  let names;
  function mark() {
    names ??= new Set(
      [...units.flatMap(namesOfUnit), ...trips.flatMap(namesOf)].map((name) => name.toLowerCase()),
    );
    const wanted = (search.wanted = byId("find").value.trim()).toLowerCase(),
      whole = names.has(wanted);
    search.matches = (name) => (whole ? name.toLowerCase() === wanted : name.toLowerCase().includes(wanted));
    for (const trip of trips) trip.found = wanted !== "" && namesOf(trip).some(search.matches);
  }
  function showUnits() {
    const found = trips.filter((trip) => trip.found && trip.legs.some(dayChoice.holds)),
      onlyChanged = Boolean(changedOnly?.checked);
    units.forEach((unit, k) => {
      const legs = unit.legs.filter(dayChoice.holds),
        isWanted = namesOfUnit(unit).some(search.matches) || legs.some((leg) => leg.trip.found);
      rows[k].element.hidden = unit.hidden = !legs.length || !isWanted || (onlyChanged && !unit.is_changed);
      rows[k].width = undefined;
      rows[k].element.replaceChildren();
    });
    const shown = `${number(units.filter((unit) => !unit.hidden).length)} of ${counted(units.length, "unit")}`;
    const isAll = !search.wanted && !onlyChanged && units.every((unit) => !unit.hidden);
    byId("found").value =
      (isAll ? counted(units.length, "unit") : shown) +
      (calendar.hasSeveralDays && dayChoice.day !== undefined ? ` on ${calendar.title(dayChoice.day)}` : "") +
      (found.length ? `; ${counted(found.length, "trip")} marked` : "");
    chart.redraw();
    if (found.length === 1) chart.scrollTo(found[0].departure);
  }
  // What the day on show lacks is looked for on the first day that has it.
  function find() {
    mark();
    const isNamed = ({ unit }) => search.wanted && namesOfUnit(unit).some(search.matches);
    const legs = trips.flatMap((trip) => trip.legs.filter((leg) => trip.found || isNamed(leg)));
    if (legs.length && !legs.some(dayChoice.holds)) dayChoice.choose(legs[0].day);
    else showUnits();
    for (const listener of search.listeners) listener();
  }
  dayChoice.listeners.push(showUnits);
  if (calendar.hasSeveralDays) showUnits();
  byId("find").oninput = find;
  changedOnly?.addEventListener("change", find);
  byId("as-tables").addEventListener("change", chart.redraw);
})();
