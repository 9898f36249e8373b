// The platform occupation chart: each station's bands on screen and on paper, and what pointing at them shows.
(() => {
  const view = byId("occupation");
  const GUTTER = 104;
  const PAPER_HOURS = 6;
  const byName = new Intl.Collator("en", { numeric: true }).compare;
  const stations = [...grouped(day.platforms, (platform) => platform.station)]
    .map(([name, platforms]) => ({
      name,
      platforms: platforms.sort((a, b) => byName(a.platform, b.platform)),
      stands: platforms.flatMap((p) => p.stands),
    }))
    .sort((a, b) => b.stands.length - a.stands.length);

  const period = (start, end) => (end > start ? [start, end] : [start]).map(calendar.show).join("–");
  const lane = (platform) =>
    html("div", { class: "lane", "data-station": platform.station, "data-platform": platform.platform });
  const title = (station) => [
    html("b", {}, station.name),
    ` · ${counted(station.platforms.length, "platform")}, ${counted(station.stands.length, "stand")}`,
  ];
  const rows = stations.flatMap((station) => [
    {
      station,
      isHeading: true,
      element: html("div", { class: "station" }, html("span", {}, title(station))),
      draw() {},
    },
    ...station.platforms.map((platform) => {
      const element = lane(platform);
      return { station, element, draw: (scale, width) => drawPlatform(element, platform, scale, width) };
    }),
  ]);
  const chart = timeChart(view, byId("occupation-controls"), rows, GUTTER, "platform");
  dayChoice.listeners.push(chart.redraw);
  const picker = filled(
    byId("station"),
    {},
    stations.map((station, k) => html("option", { value: k }, station.name)),
  );
  const chosen = (station) => picker.value === "" || stations[picker.value] === station;
  picker.onchange = () => {
    for (const row of rows) row.element.hidden = !chosen(row.station);
    view.scrollTop = 0;
    chart.redraw();
  };

  // What is under the pointer, and when. A bar that is only a few pixels wide still gives a time of its own.
  function pointed(event) {
    const band = event.target.closest(".lane .track");
    if (!band) return {};
    const { platform, scale } = about.get(band.parentElement),
      facts = about.get(event.target) ?? {},
      box = band.getBoundingClientRect();
    const minute = 60 * Math.round((scale.start + (scale.span * (event.clientX - box.left)) / box.width) / 60),
      { stand } = facts;
    return { ...facts, platform, time: stand ? Math.max(stand.start, Math.min(minute, stand.end - 60)) : minute };
  }
  function describe({ platform, time, stand, closure, call }) {
    const name = (trip) => trip.train_number ?? trip.trip_id;
    if (closure) return [`Closed ${period(closure.start, closure.end)}`];
    if (call)
      return [
        name(call.trip),
        `${call.leaves ? "Leaves" : "Arrives"} at ${calendar.show(call.time)}, with ${lengthUsed(call.used, platform)} in use`,
      ];
    if (!stand) return undefined;
    const row = rowAt(platform, time),
      came = stand.leg.last.trip,
      goes = stand.leg.trip;
    return [
      stand.leg.unit.unit_id,
      `Comes at ${calendar.show(stand.start)} on ${name(came)}, by the ${came.entry_end} end`,
      `Leaves at ${calendar.show(stand.end)} on ${name(goes)}, by the ${goes.exit_end} end`,
      `At ${calendar.show(time)}: number ${row.indexOf(stand) + 1} of ${row.length} from the left, with ${lengthUsed(sum(row, "cars"), platform)} in use`,
    ];
  }
  view.onpointermove = view.onpointerleave = (event) => showTip(event, describe(pointed(event)));
  view.onclick = (event) => {
    const { platform, time } = pointed(event),
      row = platform ? rowAt(platform, time) : [];
    if (!row.length) return;
    const moment = { time: calendar.show(time), notes: ["standing here then:", lengthUsed(sum(row, "cars"), platform)] };
    showPopup([
      drawScene(
        makeScene(
          "row",
          row.map((stand) => turnInto(stand.leg)),
          moment,
        ),
      ),
    ]);
  };

  // Paper cannot zoom, so a station's day is cut into parts, each with the platforms at which units stand then.
  function paperParts(station) {
    const shown = dayChoice.scale;
    const times = station.stands
      .filter((stand) => isWithin(shown, stand))
      .flatMap((stand) => [Math.max(stand.start, shown.start), Math.min(stand.end, shown.start + shown.span)])
      .sort((a, b) => a - b);
    if (!times.length) return [];
    const first = Math.floor(times[0] / 3600),
      hours = Math.max(Math.ceil(times.at(-1) / 3600) - first, 1);
    const count = Math.ceil(hours / PAPER_HOURS),
      each = 3600 * Math.ceil(hours / count);
    return Array.from({ length: count }, (_, k) => 3600 * first + k * each).map((start) => {
      const scale = { start: start - each / 50, span: each * 1.04 },
        width = PAPER_WIDTH - GUTTER;
      const used = station.platforms.filter(({ stands }) =>
        stands.some((stand) => stand.start < start + each && stand.end > start),
      );
      const sheet = html(
        "div",
        { class: used.length > 6 ? "sheet" : "sheet whole" },
        svg("svg", { class: "ruled" }),
        html(
          "div",
          { class: "hours" },
          html("div", { class: "station" }, html("b", {}, station.name), ` · ${period(start, start + each)}`),
          html("div", { class: "axis" }, html("div", { class: "unit" }), track()),
        ),
        used.map((platform) => drawPlatform(lane(platform), platform, scale, width)),
      );
      drawHours(sheet, scale, width);
      return used.length > 0 && sheet;
    });
  }
  const paper = byId("occupation-paper");
  paper.style.setProperty("--gutter", `${GUTTER}px`);
  onPrint(
    () => refill(paper, stations.filter(chosen).map(paperParts)),
    () => paper.replaceChildren(),
  );
})();
