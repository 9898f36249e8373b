// Lays out a scene. Who stands where, which end a train uses and who is in its way are all given.
const drawScene = (() => {
  const WORDS = 230,
    LEAD = 56,
    GAP = 6,
    STEP = 64,
    TOP = 24,
    CAR = 28;
  const TITLES = {
    coupling: "Coupling onto",
    decoupling: "Decoupling from",
    continuation: "Turn-round together from",
    crossing: "Two trains cross",
    row: "Every unit that stands here",
  };

  // The end of an id is often what tells it from the next, so it is the middle that gives way.
  function text(attributes, content, most) {
    const letters = [...content],
      half = Math.floor(most / 2);
    if (letters.length <= most) return svg("text", attributes, content);
    const short = `${letters.slice(0, half).join("")}…${letters.slice(half + 1 - most).join("")}`;
    return svg("text", attributes, short, svg("title", {}, content));
  }

  function layout(scene) {
    const longest = Math.max(...scene.units.map((unit) => unit.length));
    const car = Math.min(Math.max(longest * 7.3 + 16, 84), 150);
    const cars = scene.units.length * (car + GAP) - GAP;
    const left = Math.max(64, 8 * calendar.show(0).length + 16) + WORDS,
      right = left + Math.max(cars + 2 * LEAD, 360);
    return { car, left, right, width: right + WORDS, x: (place) => (left + right - cars) / 2 + place * (car + GAP) };
  }

  function drawCar(scene, step, place, frame) {
    const turn = step.moving.indexOf(place),
      position = step.moving.length > 1 && step.positions?.[turn];
    const state =
      turn < 0 ? (step.in_the_way?.includes(place) ? "in-the-way" : "standing") : step.end ? "moving" : "free";
    const x = frame.x(place),
      middle = x + frame.car / 2;
    return [
      svg(
        "g",
        { class: `car ${state}`, "data-unit": scene.units[place] },
        svg("rect", { x, y: 4, width: frame.car, height: CAR, rx: 6 }),
        text({ class: "mono middle", x: middle, y: 22 }, scene.units[place], Math.floor((frame.car - 8) / 7.3)),
      ),
      position && svg("text", { class: "note middle", x: middle, y: 49 }, `position ${position}`),
    ];
  }

  // From the train's end of the platform to its units, or only as far as the first unit in its way.
  function drawArrow(step, frame) {
    const left = step.end === "left",
      inwards = left ? 1 : -1,
      blockers = step.in_the_way ?? [];
    const nearest = (places) => (left ? frame.x(Math.min(...places)) : frame.x(Math.max(...places)) + frame.car);
    const outer = (left ? frame.left : frame.right) + 4 * inwards;
    const inner = nearest([...step.moving, ...blockers]) - 8 * inwards;
    const [tip, back] = step.way === "in" ? [inner, -inwards] : [outer, inwards];
    const middle = (outer + inner) / 2;
    const cross = blockers.length ? `M${middle - 7} 11l14 14m0-14l-14 14` : "";
    const d = `M${outer} 18H${inner}M${tip + 8 * back} 12L${tip} 18l${8 * back} 6${cross}`;
    return svg("path", { class: blockers.length ? "arrow stopped" : "arrow", d });
  }

  function drawWords(step, frame) {
    const left = step.end !== "right",
      x = left ? frame.left - 10 : frame.right + 10,
      side = left ? "right" : "";
    const notes = (top) =>
      step.notes.map((note, line) => text({ class: `note ${side}`, x, y: top + 14 * line }, note, 35));
    const time = step.time && svg("text", { x: 4, y: 22, "font-weight": 600 }, step.time);
    if (!step.end) return [time, ...notes(29 - 7 * step.notes.length)];
    const name = step.trip.train_number ?? step.trip.trip_id;
    return [time, text({ class: `mono ${side}`, x, y: 15, "font-weight": 700 }, name, 29), ...notes(30)];
  }

  function drawStep(scene, step, turn, frame) {
    const places = [...step.moving, ...step.standing].sort((a, b) => a - b);
    return svg(
      "g",
      {
        class: "step",
        "data-way": step.way,
        "data-end": step.end ?? "",
        transform: `translate(0 ${TOP + turn * STEP})`,
      },
      step.way === "still" && svg("rect", { class: "then", y: -8, width: frame.width, height: STEP - 10, rx: 4 }),
      svg("path", { class: "rail", d: `M${frame.left} ${CAR + 7}H${frame.right}` }),
      places.flatMap((place) => drawCar(scene, step, place, frame)),
      step.end && drawArrow(step, frame),
      drawWords(step, frame),
    );
  }

  function finding(scene, link) {
    const names = (places) => listed(places.map((place) => scene.units[place]));
    const stuck = scene.steps.find((step) => step.in_the_way);
    if (stuck) {
      const move = stuck.way === "in" ? `get in from the ${stuck.end} to that place` : `leave by the ${stuck.end} end`;
      const stand = stuck.in_the_way.length > 1 ? "stand" : "stands";
      return [
        true,
        `${stuck.time ? `At ${stuck.time},` : "For its empty run,"} ${names(stuck.moving)} cannot ${move}: ${names(stuck.in_the_way)} ${stand} in the way.`,
      ];
    }
    if (scene.fault) return [true, scene.fault];
    if (link)
      return [
        false,
        scene.event === "continuation"
          ? "They stay coupled, so their order carries over."
          : "It works only with the units in this order.",
      ];
    const free = scene.steps.some((step) => !step.end && step.moving.length)
      ? " A dashed unit is moved by a shunt or a depot move, to or from any place."
      : "";
    return [false, `No train passes a standing unit.${free}`];
  }

  // A `link` is one event in the chain of a conflict.
  return (scene, { link } = {}) => {
    const frame = layout(scene),
      height = TOP + scene.steps.length * STEP - 6,
      [fails, words] = finding(scene, link);
    return html(
      "figure",
      { class: fails ? "scene fails" : "scene", "data-event": scene.event, "data-trip": scene.trip?.trip_id ?? "" },
      html(
        "figcaption",
        {},
        html("b", {}, `${scene.station}${scene.platform ? ` platform ${scene.platform}` : ""}, ${scene.time}`),
        ` · ${TITLES[scene.event]} `,
        html("span", { class: "id" }, scene.trip?.name),
      ),
      svg(
        "svg",
        {
          viewBox: `0 0 ${frame.width} ${height}`,
          role: "img",
          "aria-label": `From left to right: ${scene.units.join(", ")}`,
        },
        svg("rect", { class: "platform", x: frame.left, width: frame.right - frame.left, height, rx: 4 }),
        svg("text", { class: "end", x: frame.left + 8, y: 16 }, "LEFT END"),
        svg("text", { class: "end right", x: frame.right - 8, y: 16 }, "RIGHT END"),
        scene.steps.map((step, turn) => drawStep(scene, step, turn, frame)),
      ),
      html(
        "p",
        {},
        html(
          "b",
          { class: fails ? "blocked" : "certified" },
          scene.fault ? "✕ Impossible. " : fails ? "✕ Blocked. " : "✓ Clear. ",
        ),
        words,
      ),
    );
  };
})();
