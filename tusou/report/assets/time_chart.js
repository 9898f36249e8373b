// Rows against the hours of the day on show. Across a row everything is placed in per cent, and labels are chosen
// for its width in pixels. A row is `{ element, draw(scale, width) }`, and is drawn as it comes into view.
const PAPER_WIDTH = 950;
const across = (scale, time) => (100 * (time - scale.start)) / scale.span;
const percent = (scale, time) => `${across(scale, time).toFixed(3)}%`;
const track = (...children) => html("div", { class: "track" }, svg("svg", {}, ...children));

const isWithin = (scale, { time, start = time, end = time }) => end >= scale.start && start <= scale.start + scale.span;

// The seconds between ticks. Of several days, each has its ticks at the same hours, or else is only named.
function tickStep(scale, width) {
  const pixels = (seconds) => (seconds * width) / scale.span;
  if (!calendar.hasSeveralDays)
    return [300, 900, 1800, 3600].find((step) => pixels(step) >= 60) ?? 3600 * Math.ceil(42 / pixels(3600));
  const room = textWidth(calendar.show(0), 10) + 20;
  return [300, 900, 1800, 3600, 7200, 10800, 14400, 21600, 43200].find((step) => pixels(step) >= room) ?? DAY;
}

function tickTimes(scale, step) {
  const times = [];
  for (let time = Math.max(0, Math.ceil(scale.start / step) * step); time < scale.start + scale.span; time += step)
    times.push(time);
  return times;
}

function drawTickLabels(scale, width) {
  const step = tickStep(scale, width);
  let labels = tickTimes(scale, step).map((time) => [time, calendar.show(time)]);
  if (calendar.hasSeveralDays && step === DAY) {
    const apart = Math.ceil(((textWidth(calendar.label(0), 10) + 20) * scale.span) / width / DAY);
    labels = calendar.starts.map((_, k) => [(k + 0.5) * DAY, calendar.label(k)]).filter((_, k) => k % apart === 0);
  }
  const margin = (words) => Math.max(16, textWidth(words, 10) / 2);
  return labels
    .filter(([time, words]) => Math.abs(across(scale, time) - 50) < 50 - (100 * margin(words)) / width)
    .map(([time, words]) => svg("text", { class: "hour", x: percent(scale, time), y: 14 }, words));
}

function drawHours(sheet, scale, width) {
  refill(sheet.querySelector(".axis svg"), drawTickLabels(scale, width));
  const rule = (style, time) =>
    svg("line", { class: style, x1: percent(scale, time), x2: percent(scale, time), y2: "100%" });
  const frozen = data.frozen_until,
    hasPast = frozen !== null && frozen > scale.start;
  refill(sheet.querySelector(".ruled"), [
    hasPast && svg("rect", { class: "past", width: percent(scale, frozen), height: "100%" }),
    tickTimes(scale, tickStep(scale, width)).map((time) => rule("grid", time)),
    hasPast && rule("frozen", frozen),
  ]);
}

// A scroll bar may not show until it is used, so a line under the view counts the rows that are out of sight.
// Returns the function that counts them again.
function tellRest(view, rows, noun) {
  const line = byId(`${view.id}-rest`),
    [words, button] = line.children;
  function count() {
    const shown = rows.filter((row) => !row.isHeading && !row.element.hidden).map((row) => row.element);
    const middle = (element) => element.offsetTop + element.offsetHeight / 2 - view.scrollTop;
    const above = shown.filter((element) => middle(element) < 0).length,
      below = shown.filter((element) => middle(element) > view.clientHeight).length;
    line.hidden = !above && !below;
    words.value = [above && `▲ ${counted(above, noun)} above`, below && `▼ ${counted(below, noun)} below`]
      .filter(Boolean)
      .join(" · ");
  }
  view.addEventListener("scroll", count, { passive: true });
  button.onclick = () => {
    view.classList.add("whole-height");
    count();
  };
  return count;
}

// `view` is the element that scrolls, the `controls` hold its zoom buttons, and `noun` says what a row is.
function timeChart(view, controls, rows, gutter, noun) {
  const MOST_ZOOM = 20,
    AT_ONCE = 60,
    sheet = view.firstElementChild,
    inView = new Set();
  const byElement = new Map(rows.map((row) => [row.element, row]));
  let zoom = 1,
    width,
    printing = false;
  view.style.setProperty("--gutter", `${gutter}px`);
  filled(
    sheet,
    {},
    rows.map((row) => row.element),
  );

  const countRest = tellRest(view, rows, noun);

  function draw(row) {
    if (row.width === width && row.scale === dayChoice.scale) return;
    Object.assign(row, { width, scale: dayChoice.scale });
    row.draw(row.scale, width);
  }
  function redraw() {
    if (!printing && !view.clientWidth) return;
    width = printing ? PAPER_WIDTH - gutter : Math.round((view.clientWidth - gutter) * zoom);
    drawHours(sheet, dayChoice.scale, width);
    whole.textContent = dayChoice.day === undefined ? "Fit all" : "Whole day";
    const shown = rows.filter((row) => !row.element.hidden);
    (printing ? shown : [...shown.slice(0, AT_ONCE), ...inView]).forEach(draw);
    countRest();
  }
  const watcher = new IntersectionObserver(
    (entries) => {
      for (const { target, isIntersecting } of entries)
        inView[isIntersecting ? "add" : "delete"](byElement.get(target));
      inView.forEach(draw);
    },
    { root: view, rootMargin: "400px 0px" },
  );
  for (const row of rows) watcher.observe(row.element);
  addEventListener("resize", redraw);
  const setPrinting = (now) => () => ((printing = now), redraw());
  onPrint(setPrinting(true), setPrinting(false));

  // Zoom keeps the time under the pointer, or else in the middle, where it is.
  const [less, more, whole] = controls.querySelectorAll(".zoom");
  function zoomTo(wanted, pointer) {
    const next = Math.min(Math.max(wanted, 1), MOST_ZOOM);
    const at =
      pointer === undefined ? (view.clientWidth - gutter) / 2 : pointer - view.getBoundingClientRect().left - gutter;
    const scroll = ((view.scrollLeft + at) * next) / zoom - at;
    sheet.style.setProperty("--zoom", (zoom = next));
    view.scrollLeft = scroll;
    more.disabled = zoom === MOST_ZOOM;
    less.disabled = whole.disabled = zoom === 1;
    redraw();
  }
  more.onclick = () => zoomTo(zoom * 1.6);
  less.onclick = () => zoomTo(zoom / 1.6);
  whole.onclick = () => zoomTo(1);
  view.addEventListener(
    "wheel",
    (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      zoomTo(zoom * Math.exp(-event.deltaY / 300), event.clientX);
    },
    { passive: false },
  );
  zoomTo(1);
  return {
    redraw,
    scrollTo: (time) =>
      (view.scrollLeft = (across(dayChoice.scale, time) / 100) * width - (view.clientWidth - gutter) / 2),
  };
}

// Beside the pointer, or nowhere if there are no lines.
function showTip(event, lines) {
  const tip = byId("tip");
  tip.hidden = !lines;
  if (!lines) return;
  refill(
    tip,
    lines.filter(Boolean).map((line, turn) => html("div", { class: turn ? "" : "id heading" }, line)),
  );
  const below = event.clientY + 18 + tip.offsetHeight < innerHeight;
  tip.style.left = `${Math.max(4, Math.min(event.clientX + 12, innerWidth - 440))}px`;
  tip.style.top = `${below ? event.clientY + 18 : event.clientY - 12 - tip.offsetHeight}px`;
}

function showPopup(children) {
  const popup = byId("popup");
  refill(popup.lastElementChild, children);
  popup.onclick = (event) => event.target === popup && popup.close();
  popup.showModal();
}
