// The page's data as objects that refer to one another. Without a plan there are only trips.
function readDay(data) {
  const [trips, units, legs, platforms] = [data.trips, data.units, data.legs, data.platforms].map((frame) =>
    unpack(frame),
  );
  trips.forEach((trip, number) => Object.assign(trip, { trip: number, legs: [] }));
  for (const train of unpack(data.trains)) Object.assign(trips[train.trip], train);
  for (const unit of units) Object.assign(unit, { legs: [], marks: [], stops: [], flags: [] });
  for (const name of ["marks", "stops", "flags"])
    for (const row of unpack(data[name])) units[row.unit][name].push(row);
  for (const leg of legs) {
    Object.assign(leg, { unit: units[leg.unit], trip: trips[leg.trip] });
    if ((leg.last = leg.unit.legs.at(-1))) leg.last.next = leg;
    leg.unit.legs.push(leg);
    // A slot is among the trips, but its units have no positions, and it may have none at all.
    if (leg.trip.is_slot) leg.trip.legs.push(leg);
    else leg.trip.legs[leg.position - 1] = leg;
  }

  const named = new Map(platforms.map((platform) => [`${platform.station}\0${platform.platform}`, platform]));
  const platformAt = (trip, end) => trip[`${end}_platform`] && named.get(`${trip[end]}\0${trip[`${end}_platform`]}`);
  for (const platform of platforms) Object.assign(platform, { stands: [], closures: [], calls: [] });
  for (const closure of unpack(data.closures)) platforms[closure.platform].closures.push(closure);
  for (const trip of trips) {
    platformAt(trip, "origin")?.calls.push({ trip, time: trip.departure, leaves: true });
    platformAt(trip, "destination")?.calls.push({ trip, time: trip.arrival, leaves: false });
  }
  for (const { unit, to_trip, cars, place } of unpack(data.stands)) {
    const leg = units[unit].legs.find((own) => own.trip.trip_id === to_trip);
    platformAt(leg.trip, "origin").stands.push({
      leg,
      cars,
      place,
      start: leg.last.trip.arrival,
      end: leg.trip.departure,
    });
  }
  return { trips, units, platforms };
}

const isCoupled = (trip) => trip.legs.length > 1 && !trip.is_slot;

// The stands on a platform at a time, from left to right.
const rowAt = (platform, time) =>
  platform.stands.filter((stand) => stand.start <= time && time < stand.end).sort((a, b) => a.place - b.place);
