// The tables of depots and of units standing have outlines of all the days. This shows the chosen part of them.
(() => {
  function draw() {
    const { scale } = dayChoice;
    for (const table of document.querySelectorAll("table.standing")) {
      const axis = table.querySelector("th.outline svg");
      refill(axis, drawTickLabels(scale, axis.getBoundingClientRect().width));
      for (const outline of table.querySelectorAll("td.outline svg")) {
        const box = { x: across(data.scale, scale.start), width: (100 * scale.span) / data.scale.span };
        Object.assign(outline.viewBox.baseVal, box);
      }
    }
  }
  dayChoice.listeners.push(draw);
  addEventListener("resize", draw);
  draw();
})();
