// Zoom, search and hover on the unit diagrams, and the list of platform events.
(() => {
  const MOST_ZOOM = 20;
  const view = byId("diagrams"), sheet = byId("sheet"), tip = byId("tip"), popup = byId("popup");
  const rows = [...sheet.querySelectorAll(".row")];
  const trips = new Map(Object.entries(data.trips).map(
    ([key, [id, origin, departure, destination, arrival, demand, seats, units]]) =>
      [key, { id, origin, departure, destination, arrival, demand, seats, units, bars: [] }]));
  for (const bar of sheet.querySelectorAll("[data-trip]")) trips.get(bar.dataset.trip).bars.push(bar);
  const scenesOf = (trip) => data.scenes.filter((scene) => scene.trip === trip.id);
  const mark = (trip, style, on) => trip?.bars.forEach((bar) => bar.classList.toggle(style, on));

  // Zoom keeps the time under the pointer, or else in the middle, where it is.
  let zoom = 1;
  function zoomTo(wanted, pointer) {
    const gutter = sheet.querySelector(".unit").offsetWidth, next = Math.min(Math.max(wanted, 1), MOST_ZOOM);
    const at = pointer === undefined ? (view.clientWidth - gutter) / 2 : pointer - view.getBoundingClientRect().left - gutter;
    const scroll = ((view.scrollLeft + at) * next) / zoom - at;
    zoom = next;
    sheet.style.setProperty("--zoom", zoom);
    view.scrollLeft = scroll;
    byId("zoom-in").disabled = zoom === MOST_ZOOM;
    byId("zoom-out").disabled = byId("zoom-fit").disabled = zoom === 1;
  }
  byId("zoom-in").onclick = () => zoomTo(zoom * 1.6);
  byId("zoom-out").onclick = () => zoomTo(zoom / 1.6);
  byId("zoom-fit").onclick = () => zoomTo(1);
  view.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoomTo(zoom * Math.exp(-event.deltaY / 300), event.clientX);
  }, { passive: false });
  zoomTo(1);

  let pointed;
  function point(trip) {
    if (trip === pointed) return;
    mark(pointed, "pointed", false);
    mark((pointed = trip), "pointed", true);
    tip.hidden = !trip;
    if (!trip) return;
    const seats = (count) => count.toLocaleString("en");
    refill(tip, [
      html("b", { class: "id" }, trip.id),
      html("div", {}, `${trip.origin} ${trip.departure} → ${trip.destination} ${trip.arrival}`),
      html("div", {}, trip.units.length > 1 ? "Front to rear: " : "Unit ", trip.units.map((unit) => data.units[unit]).join(", ")),
      html("div", { class: "soft" }, `${seats(trip.seats)} seats for a demand of ${seats(trip.demand)}`),
    ]);
  }
  view.onpointermove = (event) => {
    point(trips.get(event.target.dataset.trip));
    const below = event.clientY + 18 + tip.offsetHeight < innerHeight;
    tip.style.left = `${Math.max(4, Math.min(event.clientX + 12, innerWidth - 440))}px`;
    tip.style.top = `${below ? event.clientY + 18 : event.clientY - 12 - tip.offsetHeight}px`;
  };
  view.onpointerleave = () => point(undefined);
  view.onclick = (event) => {
    const trip = trips.get(event.target.dataset.trip);
    if (!trip || trip.units.length === 1) return;
    const drawings = scenesOf(trip).map((scene) => drawScene(scene));
    // A train that came in whole is drawn under the trip that brought it.
    if (!scenesOf(trip).some((scene) => scene.event === "coupling")) {
      const formed = (scene) => scene.event !== "coupling" && scene.steps.some((step) => step.way === "out" && step.trip === trip.id);
      drawings.unshift(...data.scenes.filter(formed).map((scene) => drawScene(scene)));
    }
    refill(popup.lastElementChild, drawings.length ? drawings : [html("p", {}, `No unit of ${trip.id} is bound to an order at either end.`)]);
    popup.showModal();
  };
  popup.onclick = (event) => event.target === popup && popup.close();

  // A whole id finds only itself, so that E-1 does not bring E-10 to E-19 with it.
  const names = new Set([...data.units, ...[...trips.values()].flatMap((t) => [t.id, t.origin, t.destination])].map((name) => name.toLowerCase()));
  let matches = () => true;
  function search() {
    const wanted = byId("find").value.trim().toLowerCase(), whole = names.has(wanted);
    matches = (name) => (whole ? name.toLowerCase() === wanted : name.toLowerCase().includes(wanted));
    const shown = data.units.map(matches), found = [];
    for (const trip of trips.values()) {
      const hit = wanted !== "" && [trip.id, trip.origin, trip.destination].some(matches);
      mark(trip, "found", hit);
      if (!hit) continue;
      found.push(trip);
      for (const unit of trip.units) shown[unit] = true;
    }
    rows.forEach((row, unit) => (row.hidden = !shown[unit]));
    const units = `${shown.filter(Boolean).length.toLocaleString("en")} of ${counted(rows.length, "unit")}`;
    byId("found").value = wanted ? units + (found.length ? `; ${counted(found.length, "trip")} marked` : "") : counted(rows.length, "unit");
    if (found.length === 1) view.scrollLeft = (found[0].bars[0].x.baseVal.valueInSpecifiedUnits / 100) * view.scrollWidth - view.clientWidth / 2;
    if (data.scenes.length) listEvents();
  }
  byId("find").oninput = search;

  let events = [];
  function choose(place) {
    [...byId("events").children].forEach((button, other) => button.setAttribute("aria-current", other === place));
    refill(byId("platform"), events[place] ? [drawScene(events[place])] : []);
  }
  function listEvents() {
    const kinds = byId("kind").value.split(" "), wanted = byId("find").value.trim();
    events = data.scenes.filter((scene) => kinds.includes(scene.event)
      && [scene.station, ...scene.units, ...scene.steps.flatMap((step) => step.trip ?? [])].some(matches));
    refill(byId("events"), events.map((scene, place) => html("button", { value: place },
      html("b", {}, scene.time), html("span", {}, scene.station),
      html("span", { class: "soft" }, scene.event === "continuation" ? "together" : scene.event),
      html("span", { class: "id" }, scene.trip))));
    byId("listed").value = counted(events.length, "event") + (wanted ? ` for “${wanted}”` : "");
    byId("events").hidden = byId("draw-all").disabled = !events.length;
    choose(0);
  }
  if (!data.scenes.length) return;
  if (data.scenes.every((scene) => scene.event === "continuation")) byId("kind").value = "continuation";
  byId("kind").onchange = listEvents;
  byId("events").onclick = (event) => choose(Number(event.target.closest("button")?.value ?? 0));
  byId("draw-all").onclick = () => {
    choose(-1);
    refill(byId("platform"), events.map((scene) => drawScene(scene)));
  };
  listEvents();
})();
