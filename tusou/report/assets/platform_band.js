// One platform against time: a band with its left end at the top, in which the units that stand there are stacked
// in their row, each as tall as it is long. `about` has the stand, closure or call that each shape shows.
const { drawPlatform, lengthUsed, about } = (() => {
  const UNIT_HEIGHT = 12;
  const TALLEST = 150;
  const LEAST = 28;
  const PAD = 4;
  const shortest = day.trips.reduce((least, trip) => Math.min(least, trip.cars / trip.legs.length || least), Infinity);

  // Gives each stand its `steps`: from when it has how many cars between it and the end that the row is drawn
  // against, which is the one that fewer trains come in by. Each call gets the length `used` as it moves.
  function stack(platform) {
    const { stands, calls } = platform,
      entries = calls.filter((call) => !call.leaves).map((call) => call.trip.entry_end);
    platform.against = 2 * entries.filter((end) => end === "left").length >= entries.length ? "right" : "left";
    const starting = grouped(stands, (stand) => stand.start),
      outwards = platform.against === "left" ? 1 : -1;
    let row = [],
      gone = [];
    for (const [time, now] of grouped(
      calls.sort((a, b) => a.time - b.time),
      (call) => call.time,
    )) {
      const before = row;
      row = [...row, ...(starting.get(time) ?? [])]
        .filter((stand) => stand.end > time)
        .sort((a, b) => outwards * (a.place - b.place));
      for (const stand of gone) stand.nextCall = time;
      gone = before.filter((stand) => stand.end === time);
      for (const stand of gone)
        stand.leavesAlone = row.every((other) => other.steps?.at(-1).behind < stand.steps.at(-1).behind);
      for (const call of now) {
        const others = call.leaves
          ? before.filter((stand) => stand.leg.trip !== call.trip)
          : row.filter((stand) => stand.leg.last.trip !== call.trip);
        call.used = call.trip.cars + sum(others, "cars");
      }
      let behind = 0;
      for (const stand of row) {
        if ((stand.steps ??= []).at(-1)?.behind !== behind) stand.steps.push({ time, behind });
        stand.shares ||= row.some(({ leg }) => leg.trip !== stand.leg.trip && leg.last.trip !== stand.leg.last.trip);
        behind += stand.cars;
      }
    }
    platform.used = calls.reduce((most, call) => Math.max(most, call.used), 0);
    // A limit that is far off is only named, to save the room.
    platform.limited = platform.max_cars <= Math.max(1.5 * platform.used, 6 * shortest);
    const cars = platform.limited ? platform.max_cars : platform.used;
    platform.perCar = Math.min(UNIT_HEIGHT / shortest, TALLEST / cars);
    platform.height = Math.max(Math.round(cars * platform.perCar), LEAST) + 2 * PAD;
  }

  const lengthUsed = (cars, { max_cars }) =>
    max_cars === undefined ? counted(cars, "car") : `${number(cars)} of ${counted(max_cars, "car")}`;
  const about = new WeakMap();
  const noted = (element, facts) => (about.set(element, facts), element);

  function drawPlatform(element, platform, scale, width) {
    if (!platform.height) stack(platform);
    const { height, perCar } = platform,
      finish = scale.start + scale.span;
    const y = (cars) => (platform.against === "left" ? PAD + cars * perCar : height - PAD - cars * perCar).toFixed(1);
    const x = (time) => across(scale, time).toFixed(3),
      within = (span) => isWithin(scale, span);
    const stands = platform.stands.filter((stand) => stand.steps && within(stand));
    const spans = ({ steps, end }) =>
      steps
        .map(({ time, behind }, k) => ({
          behind,
          from: Math.max(time, scale.start),
          to: Math.min(steps[k + 1]?.time ?? end, finish),
        }))
        .filter(({ from, to }) => from <= to);

    function drawStand(stand) {
      const near = spans(stand).flatMap(({ from, to, behind }) => [
        [from, behind],
        [to, behind],
      ]);
      const outline = [...near, ...near.map(([time, behind]) => [time, behind + stand.cars]).reverse()];
      return noted(
        svg("polygon", {
          class: stand.shares ? "stand coupled" : "stand single",
          "data-unit": stand.leg.unit.unit_id,
          points: outline.map(([time, cars]) => `${x(time)},${y(cars)}`).join(" "),
        }),
        { stand },
      );
    }
    function drawName(stand) {
      const { from, to, behind } = spans(stand).reduce((a, b) => (b.to - b.from > a.to - a.from ? b : a)),
        name = stand.leg.unit.unit_id;
      const room = (start, end) => textWidth(name, 9) + 4 <= ((end - start) * width) / scale.span,
        middle = (cars) => Number(y(cars + stand.cars / 2)) + 3;
      if (stand.cars * perCar < 8) return undefined;
      if (room(from, to))
        return svg(
          "text",
          { class: stand.shares ? "small place" : "small", x: percent(scale, (from + to) / 2), y: middle(behind) },
          name,
        );
      // Too short a bar is named just after it, if nothing else comes so soon.
      const last = spans(stand).at(-1),
        next = Math.min(stand.nextCall ?? finish, finish);
      return (
        stand.leavesAlone &&
        room(last.to, next) &&
        svg("text", { class: "small after", x: percent(scale, last.to), dx: 3, y: middle(last.behind) }, name)
      );
    }
    const drawClosure = (closure) =>
      noted(
        svg("path", {
          class: "closure",
          d: `M${x(closure.start)} 1H${x(closure.end)}V${height - 1}H${x(closure.start)}Z`,
        }),
        { closure },
      );
    const drawCall = (call) =>
      noted(svg("path", { class: "call", d: `M${x(call.time)} ${y(0)}V${y(call.used)}` }), { call });

    element.style.height = `${height + 1}px`;
    about.set(element, { platform, scale });
    refill(element, [
      html(
        "div",
        { class: "unit", title: platform.platform },
        html("b", {}, platform.platform),
        html("div", { class: "soft" }, lengthUsed(platform.used, platform)),
      ),
      track(
        svg(
          "svg",
          { viewBox: `0 0 100 ${height}`, preserveAspectRatio: "none" },
          platform.limited && svg("path", { class: "room", d: `M0 ${y(platform.max_cars)}H100` }),
          platform.closures.filter(within).map(drawClosure),
          platform.calls.filter(within).map(drawCall),
          stands.map(drawStand),
        ),
        stands.map(drawName),
      ),
    ]);
    return element;
  }

  return { drawPlatform, lengthUsed, about };
})();
