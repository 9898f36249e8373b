// Days and times as people read them. This is the twin of `calendars.py`.
const DAY = 86400;

function readCalendar({ starts, first_date, shows_dates }) {
  const hasSeveralDays = starts.length > 1;

  function clock(seconds) {
    const whole = Math.abs(seconds),
      parts = [whole / 3600, (whole / 60) % 60, ...(whole % 60 ? [whole % 60] : [])];
    return (seconds < 0 ? "-" : "") + parts.map((part) => String(Math.floor(part)).padStart(2, "0")).join(":");
  }

  function title(day) {
    if (!first_date) return `Day ${day + 1}`;
    // This form is the same in every language and time zone: "Tue, 16 Jun 2026 00:00:00 GMT".
    const [weekday, date, month] = new Date(Date.parse(first_date) + 1000 * DAY * day).toUTCString().split(/,? /);
    return `${weekday} ${Number(date)} ${month}`;
  }
  const label = (day) => (!first_date || shows_dates ? title(day) : title(day).split(" ")[0]);

  function show(time) {
    const seconds = Math.round(time),
      day = Math.floor(seconds / DAY);
    return hasSeveralDays ? `${label(day)} ${clock(seconds - day * DAY)}` : clock(seconds);
  }

  return { starts, hasSeveralDays, title, label, show };
}
