// The embedded tables as objects that refer to each other.

const data = JSON.parse($("data").textContent);
const DAY = 24 * 60;
const ACCESS = { hub: "at the hub", rail: "by feeder", road: "by road" };

function records({ columns, rows }, links = {}) {
  return rows.map((row) => {
    const record = {};
    columns.forEach((name, i) => (record[name] = name in links ? links[name][row[i]] : row[i]));
    return record;
  });
}

const stations = records(data.stations);
const hubs = stations.filter((station) => station.kind === "hub");
const ends = { origin: stations, destination: stations };
const orders = records(data.orders, ends);
const trains = records(data.trains, { hub: stations, terminal: stations });
const fleets = records(data.fleets, { hub: stations }); // a hired one has no hub
const tractors = records(data.tractors, { fleet: fleets });
const loads = records(data.loads, { order: orders, train: trains, stop: stations });
const bookings = records(data.bookings, { train: trains, stop: stations }); // of earlier days' orders
const legs = records(data.legs, { ...ends, tractor: tractors, order: orders, train: trains });

for (const each of [...orders, ...trains, ...tractors])
  Object.assign(each, { loads: [], legs: [] });
for (const load of loads) {
  load.order.loads.push(load);
  load.train.loads.push(load);
}
for (const leg of legs) {
  leg.pauses = [];
  leg.number = leg.tractor.legs.push(leg);
  leg.order?.legs.push(leg);
  leg.train?.legs.push(leg);
}
const pauses = records(data.pauses, { leg: legs });
for (const pause of pauses) pause.leg.pauses.push(pause);
for (const tractor of tractors) tractor.hub = tractor.fleet.hub;
for (const order of orders) order.type = "order";
for (const tractor of tractors) tractor.type = "tractor";
for (const train of trains) {
  train.type = "train";
  train.bookings = [];
  train.stops = train.stops.map((stop) => stations[stop]);
  train.aboard = train.booked + sum(train.loads, (load) => load.containers);
}
for (const booking of bookings) booking.train.bookings.push(booking);
trains.sort((a, b) => a.departs - b.departs);

const dayAndMonth = new Intl.DateTimeFormat("en-GB", {
  day: "numeric",
  month: "short",
  timeZone: "UTC",
});
const dateAfter = (days) => dayAndMonth.format(Date.parse(data.date) + days * DAY * 60_000);
const clockChanges = records(data.clockChanges);

/** What the clock shows after so many minutes. Where it shows that twice, the offset follows. */
function onTheClock(elapsed) {
  let [minutes, offset] = [elapsed, ""];
  for (const { at, shift, before, after } of clockChanges) {
    if (elapsed >= at) minutes += shift;
    if (at + shift <= elapsed && elapsed < at - shift) offset = ` ${elapsed < at ? before : after}`;
  }
  const days = Math.floor(minutes / DAY);
  minutes -= days * DAY;
  return {
    days,
    time: `${twoDigits(Math.floor(minutes / 60))}:${twoDigits(minutes % 60)}${offset}`,
  };
}

/** A time, with its date unless that is the plan date. */
function clock(elapsed) {
  const { days, time } = onTheClock(elapsed);
  return days ? `${dateAfter(days)} ${time}` : time;
}

function axisTime(elapsed) {
  const { days, time } = onTheClock(elapsed);
  if (days === 1 && time === "00:00") return "24:00";
  return days ? `${time}⁺¹` : time;
}

/** An order's id; a train's, with its date unless that is the plan date. */
const nameOf = (thing) => (thing.day ? `${thing.id} (${dateAfter(thing.day)})` : thing.id);
const way = (from, to) => `${from.name} → ${to.name}`;
const wayOf = (thing) =>
  [thing.origin ?? thing.hub, ...(thing.stops ?? [thing.destination])]
    .map((station) => station.name)
    .join(" → ");
const tonnes = (weight) => `${weight.toLocaleString("en", { maximumFractionDigits: 1 })} t`;
const weightOf = (train) =>
  train.maxTonnes ? `${tonnes(train.tonnes)} of ${tonnes(train.maxTonnes)}` : tonnes(train.tonnes);
const cargoOf = ({ cargo, turn }) =>
  ({ full: "Full", empty_box: turn ? "Street turn" : "Empty box" })[cargo] ?? "Tractor alone";
const fleetName = (fleet) => (fleet.hub ? fleet.id : `${fleet.id} (hired)`);
const aboutPause = ({ starts, ends, words }) => `${clock(starts)}–${clock(ends)} ${words}`;
const tractorsOf = (thing) => unique(thing.legs.map((leg) => leg.tractor));
