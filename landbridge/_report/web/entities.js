// Everything that can be looked up: this plan's parts, and what is still open from other plans.
// Each entity has a `type`, an `id`, and the `legs` and `loads` of this plan that concern it.

const entity = (type, id, more) => ({ type, id, legs: [], loads: [], ...more });
const keyOf = ({ type, id, day }) => (type === "train" ? `${id}@${isoDate(day)}` : id);
const isoDate = (days) =>
  new Date(Date.parse(data.date) + days * DAY * 60_000).toJSON().slice(0, 10);

/** The entities of one type, by their keys. `obtain` makes one that is missing. */
class Register extends Map {
  constructor(type, known = []) {
    super(known.map((each) => [keyOf(each), each]));
    this.type = type;
  }

  obtain(id, more = {}) {
    const key = keyOf({ type: this.type, id, ...more });
    if (!this.has(key)) this.set(key, entity(this.type, id, more));
    return this.get(key);
  }
}

for (const station of stations) Object.assign(station, entity("station", station.id));
const laterTrains = records(data.laterTrains, { hub: stations }).map((train) =>
  entity("train", train.id, { ...train, stops: train.stops.map((stop) => stations[stop]) }),
);
const registers = {
  order: new Register("order", orders),
  train: new Register("train", [...trains, ...laterTrains]),
  tractor: new Register("tractor", tractors),
  station: new Register("station", stations),
  customer: new Register("customer"),
  container: new Register("container"),
};
const stationCalled = (id) => id && registers.station.obtain(id, { name: id });
const addTo = (owner, list, item) => (owner[list] ??= []).push(item);

for (const leg of legs) for (const end of [leg.origin, leg.destination]) end.legs.push(leg);
for (const load of loads) {
  for (const place of unique([load.order.origin, load.train.hub, load.stop]))
    place.loads.push(load);
}

// A shipment is containers of one order that share their state.
for (const shipment of records(data.shipments)) {
  const { id, trainId, day, departs, customer, due } = shipment;
  const [origin, destination] = [shipment.origin, shipment.destination].map(stationCalled);
  const order = (shipment.order = registers.order.obtain(id, { origin, destination, due }));
  shipment.station = stationCalled(shipment.station);
  addTo(order, "shipments", shipment);
  if (trainId) {
    shipment.train = registers.train.obtain(trainId, { day, departs });
    addTo(shipment.train, "shipments", shipment);
  }
  if (customer && !order.customer) {
    addTo((order.customer = registers.customer.obtain(customer)), "orders", order);
  }
  for (const number of shipment.numbers?.flatMap((pair) => pair.split(/[,;\s]+/)) ?? []) {
    const container = registers.container.obtain(number);
    if (!container.shipment || shipment.state !== "gone") {
      Object.assign(container, { shipment, order });
    }
  }
}

// Containers that wait elsewhere, and empty boxes, are planned under ids of their own.
for (const lot of orders) {
  const parent = lot.demandId !== lot.id && registers.order.get(lot.demandId);
  if (parent) addTo((lot.parent = parent), "lots", lot);
}
for (const booking of bookings) {
  booking.owner = registers.order.get(booking.id);
  if (booking.owner) addTo(booking.owner, "bookings", booking);
}
for (const order of registers.order.values()) {
  for (const place of [order.origin, order.destination]) addTo(place, "orders", order);
}
for (const train of registers.train.values()) {
  for (const place of train.hub ? [train.hub, ...train.stops] : []) addTo(place, "trains", train);
}

const withLots = (order) => [order, ...(order.lots ?? [])];
for (const customer of registers.customer.values()) {
  const own = customer.orders.flatMap(withLots);
  customer.legs = own.flatMap((order) => order.legs);
  customer.loads = own.flatMap((order) => order.loads);
}
for (const container of registers.container.values()) {
  const own = withLots(container.order);
  container.legs = own.flatMap((order) =>
    order.legs.filter((leg) => leg.container?.includes(container.id)),
  );
  container.loads = own.flatMap((order) =>
    order.loads.filter((load) => load.numbers?.includes(container.id)),
  );
}
