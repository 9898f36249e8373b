// The unit diagrams as tables, with the same lines as the workbook's. They are made when asked for, or printed.
(() => {
  const ON_SCREEN = 100,
    holder = byId("tables");
  const time = (seconds) => seconds !== undefined && calendar.show(seconds);
  const place = (name, depot) => (depot ? `${name} (depot)` : name),
    startsHoused = (line) => line.kind === "start" && day.units[line.unit].legs[0].from_depot,
    endsHoused = (line) => line.kind === "end" && day.units[line.unit].legs.at(-1).to_depot;
  const COLUMNS = [
    ["Activity", "", (line) => line.activity],
    ["Train", "id", (line) => line.train_number ?? line.trip_id],
    ["Route", "", (line) => line.route],
    ["From", "", (line) => place(line.origin, line.kind === "from_depot" || startsHoused(line))],
    ["Plat.", "", (line) => line.origin_platform],
    ["Dep.", "n", (line) => time(line.start ?? line.departure)],
    ["To", "", (line) => place(line.destination, line.kind === "to_depot" || endsHoused(line))],
    ["Plat.", "", (line) => line.destination_platform],
    ["Arr.", "n", (line) => time(line.end ?? line.arrival)],
    ["Position", "n", (line) => line.legs && isCoupled(line) && `${line.position}/${line.legs.length}`],
    ["Distance", "n", (line) => line.distance > 0 && number(line.distance)],
  ];
  let duties, columns;

  function drawLine(line) {
    // An attachment or detachment is told in words, across the columns.
    const cells = line.note
      ? [
          html("td", {}, line.activity),
          html("td", { colspan: columns.length - 1 }, `at ${line.origin ?? line.destination}, ${time(line.time)}, ${line.note}`),
        ]
      : columns.map(([, style, value]) => html("td", { class: style }, value(line)));
    return html("tr", { class: line.kind }, cells);
  }

  // One unit's day.
  function drawDuty(lines) {
    const unit = day.units[lines[0].unit],
      operators = new Set(lines.map((line) => line.operator).filter(Boolean));
    const trips = lines.filter((line) => line.kind === "trip"),
      visits = lines.filter((line) => line.kind === "visit"),
      distance = sum(trips, "distance"),
      empty = sum(
        lines.filter((line) => line.kind !== "trip" && line.distance),
        "distance",
      );
    const facts = [
      calendar.hasSeveralDays && calendar.title(lines[0].day),
      `Type ${unit.type_id}`,
      ...operators,
      counted(trips.length, "trip"),
      visits.length > 0 && counted(visits.length, "workshop visit"),
      distance > 0 && `distance ${number(distance)}`,
      empty > 0 && `${number(empty)} more empty`,
    ];
    return html(
      "tbody",
      {},
      html(
        "tr",
        {},
        html(
          "th",
          { colspan: columns.length, scope: "rowgroup" },
          html("b", { class: "id" }, unit.unit_id),
          facts.filter(Boolean).join(" · "),
        ),
      ),
      lines.map(drawLine),
    );
  }

  function draw(most) {
    if (!duties) {
      const lines = unpack(data.lines).map((line) => Object.assign(line, day.trips[line.trip]));
      duties = [...grouped(lines, (line) => `${line.day} ${line.unit}`).values()].sort(([a], [b]) => a.day - b.day);
      columns = COLUMNS.filter(([, , value]) => lines.some(value));
    }
    const shown = duties.filter(([line]) => dayChoice.holds(line) && !day.units[line.unit].hidden);
    const more = html("button", {}, `Show more of the ${number(shown.length)}`);
    more.onclick = () => draw(2 * most);
    refill(holder, [
      html(
        "table",
        {},
        html(
          "thead",
          {},
          html(
            "tr",
            {},
            columns.map(([title, style]) => html("th", { class: style === "n" ? "n" : "" }, title)),
          ),
        ),
        shown.slice(0, most).map(drawDuty),
      ),
      shown.length > most && html("p", {}, more),
    ]);
  }

  const forScreen = () => (byId("as-tables").checked ? draw(ON_SCREEN) : holder.replaceChildren());
  byId("as-tables").addEventListener("change", forScreen);
  search.listeners.push(forScreen);
  dayChoice.listeners.push(forScreen);
  onPrint(() => draw(Infinity), forScreen);
  forScreen();
})();
