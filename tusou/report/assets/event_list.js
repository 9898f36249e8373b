// The list of couplings, decouplings and turn-rounds together, beside the drawing of the one chosen.
(() => {
  if (!byId("events")) return;
  const PAGE = 200,
    ON_PAPER = 12,
    list = byId("events");
  let shown = [];

  function choose(place) {
    [...list.children].forEach((button, other) => button.setAttribute("aria-current", other === place));
    refill(
      byId("platform"),
      shown[place]
        ? [
            drawScene(shown[place].scene()),
            html("p", { class: "on-paper soft" }, "To print the others, choose “Draw all listed” first."),
          ]
        : [],
    );
  }
  function listMore() {
    const first = list.children.length;
    filled(
      list,
      {},
      shown
        .slice(first, first + PAGE)
        .map(({ event, time, station, trip }, k) =>
          html(
            "button",
            { value: first + k },
            html("b", {}, calendar.show(time)),
            html("span", {}, station),
            html("span", { class: "soft" }, event === "continuation" ? "together" : event),
            html("span", { class: "id" }, trip.train_number ?? trip.trip_id),
          ),
        ),
    );
  }
  function found({ event, station, trip }) {
    const others = trip.legs.map((leg) => (event === "coupling" ? leg.turns && leg.last : leg.next?.turns && leg.next));
    return (
      search.matches(station) ||
      trip.legs.some((leg) => search.matches(leg.unit.unit_id)) ||
      [trip, ...others.filter(Boolean).map((leg) => leg.trip)].some((own) =>
        [own.trip_id, own.train_number, own.route, own.operator].some((name) => name && search.matches(name)),
      )
    );
  }
  function listEvents() {
    const kinds = byId("kind").value.split(" ");
    shown = events.filter(
      (event) =>
        kinds.includes(event.event) && dayChoice.holds(event.trip.legs[0]) && (!search.wanted || found(event)),
    );
    list.replaceChildren();
    listMore();
    byId("listed").value = counted(shown.length, "event") + (search.wanted ? ` for “${search.wanted}”` : "");
    list.hidden = byId("draw-all").disabled = !shown.length;
    choose(0);
  }

  if (events.every(({ event }) => event === "continuation")) byId("kind").value = "continuation";
  byId("kind").onchange = listEvents;
  search.listeners.push(listEvents);
  dayChoice.listeners.push(listEvents);
  list.onscroll = () => list.scrollTop + 2 * list.clientHeight > list.scrollHeight && listMore();
  list.onclick = (event) => choose(Number(event.target.closest("button")?.value ?? 0));
  function drawAll() {
    choose(-1);
    refill(
      byId("platform"),
      shown.map((event) => drawScene(event.scene())),
    );
  }
  byId("draw-all").onclick = drawAll;
  onPrint(
    () => shown.length <= ON_PAPER && drawAll(),
    () => {},
  );
  listEvents();
})();
