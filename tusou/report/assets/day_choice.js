// The day that the charts, the diagrams' tables and the list of couplings show. `day` is undefined when all are on show.
const dayChoice = (() => {
  const pickers = [...document.querySelectorAll(".day-picker")].map((picker) => [...picker.children]);
  const choice = {
    listeners: [],
    // Whether a leg or a line of a diagram is on show. A visit to a workshop may last into later days.
    holds: ({ day, last_day = day }) => choice.day === undefined || (day <= choice.day && choice.day <= last_day),
    choose(day) {
      choice.day = day;
      choice.scale = day === undefined ? data.scale : data.day_scales[day];
      for (const [before, list, after] of pickers) {
        list.value = day ?? "";
        before.disabled = day === undefined || day === 0;
        after.disabled = day === undefined || day === calendar.starts.length - 1;
      }
      for (const listener of choice.listeners) listener();
    },
  };

  // A chart further up may change its height, and must not move the picker from under the pointer.
  function chooseWith(list, day) {
    const { top } = list.getBoundingClientRect();
    choice.choose(day);
    scrollBy(0, list.getBoundingClientRect().top - top);
  }
  for (const [before, list, after] of pickers) {
    before.onclick = () => chooseWith(list, choice.day - 1);
    after.onclick = () => chooseWith(list, choice.day + 1);
    list.onchange = () => chooseWith(list, list.value === "" ? undefined : Number(list.value));
  }

  // A re-plan opens on the day of the first trip that is not frozen.
  const trains = day.trips.filter((trip) => !trip.is_slot);
  const first = trains.find((trip) => trip.departure >= (data.frozen_until ?? 0)) ?? trains[0];
  choice.choose(first.legs[0].day);
  return choice;
})();
