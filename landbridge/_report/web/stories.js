// The panel with the whole story of what is picked.

const TYPES = {
  order: "Order",
  container: "Container",
  customer: "Customer",
  tractor: "Tractor",
  train: "Train",
  station: "Station",
};
const MOST_LISTED = 200;

function subtitleOf(thing) {
  if (thing.origin || thing.stops) return wayOf(thing);
  if (thing.type === "station") return classes(thing.id !== thing.name && thing.id, thing.kind);
  if (thing.type === "customer") return count(thing.orders.length, "open order");
  return thing.order ? wayOf(thing.order) : (thing.hub?.name ?? "");
}

const timeOrBlank = (elapsed) => (elapsed == null ? "" : clock(elapsed));

/** A table under a heading, if it has rows. */
function part(title, headings, items, cells) {
  if (!items?.length) return [];
  const more = items.length - MOST_LISTED;
  const rest = more > 0 && el("p", { class: "note" }, `And ${whole(more)} more.`);
  return [el("h4", {}, title), grid(headings, items.slice(0, MOST_LISTED).map(cells)), rest];
}

const byTractor = (some) =>
  part(
    "By tractor",
    ["Tractor", "Cargo", "Way", "Loads", "Departs", "Arrives", "Unloaded"],
    some.toSorted((a, b) => a.loading - b.loading),
    (leg) => [
      link(leg.tractor),
      leg.container ?? cargoOf(leg),
      way(leg.origin, leg.destination),
      ...[leg.loading, leg.departs, leg.arrives, leg.done].map(clock),
    ],
  );

const whereTheyAre = (shipments) =>
  part(
    "As of the latest plan",
    ["#Containers", "State", "Train", "Departs", "Arrives", "Numbers"],
    shipments,
    (each) => [
      each.containers,
      each.station ? [`${each.state} at `, link(each.station)] : each.state,
      each.train && link(each.train),
      timeOrBlank(each.departs),
      timeOrBlank(each.eta),
      listed(
        (each.numbers ?? []).map((number) => [
          registers.container.has(number) ? link(registers.container.get(number)) : number,
        ]),
      ),
    ],
  );

function stateOf(order) {
  const states = (order.shipments ?? []).map((each) => [each.state, each.containers]);
  const total = (state) => sum(states, ([own, containers]) => (own === state ? containers : 0));
  return unique(states.map(([state]) => state))
    .map((state) => `${total(state)} ${state}`)
    .join(", ");
}

const orderList = (some) =>
  part("Orders", ["Order", "Way", "Containers", "Due", "#Unplanned"], some, (order) => [
    link(order),
    wayOf(order),
    stateOf(order) || order.containers,
    timeOrBlank(order.due),
    order.left || "",
  ]);

function aboutOrder(order) {
  const rides = order.loads.map((load) => [`${load.containers} on `, link(load.train)]);
  const related = [order.parent, ...(order.lots ?? [])].filter(Boolean).map((each) => [link(each)]);
  const facts = [
    order.containers
      ? `${count(order.containers, "container")} in this plan, ready ${clock(order.ready)}. `
      : "",
    order.due === null ? "" : `Due ${clock(order.due)}. `,
    ...(order.customer ? ["Customer ", link(order.customer), ". "] : []),
    order.terms ? `${order.terms}. ` : "",
    ...(rides.length ? ["By train: ", ...listed(rides), ". "] : []),
    order.slack == null ? "" : `${duration(order.slack)} to spare. `,
    ...(related.length ? ["See also ", ...listed(related), ". "] : []),
  ];
  const own = withLots(order);
  return [
    el("p", {}, facts),
    ...own
      .map((each) => each.held && el("p", {}, el("b", {}, `${each.held} held. `), each.waits))
      .filter(Boolean),
    ...own
      .map((each) => each.left && el("p", {}, el("b", {}, `${each.left} unplanned. `), each.detail))
      .filter(Boolean),
    ...byTractor(own.flatMap((each) => each.legs)),
    ...whereTheyAre(order.shipments),
  ];
}

function aboutTrain(train) {
  const booked = train.booked ? `, ${train.booked} of them booked earlier` : "";
  const waiting = train.bookings ? "It has no load. " : "It is not in this plan's horizon. ";
  const facts = [
    train.aboard ? `Carries ${train.aboard} of ${train.capacity}${booked}. ` : waiting,
    train.expected ? `It is expected to carry ${train.expected} of ${train.capacity}. ` : "",
    train.maxTonnes ? `Weight: ${weightOf(train)}. ` : "",
    train.overflow ? `${train.overflow.toFixed(2)} are expected not to fit. ` : "",
    train.bought ? `Bought: ${train.bought}. ` : "",
  ];
  return [el("p", {}, facts), ...manifest(train)];
}

const STORIES = {
  order: aboutOrder,
  train: aboutTrain,
  tractor: runSheet,
  customer: (customer) => orderList(customer.orders),
  container: ({ id, order, shipment, legs }) => [
    el("p", {}, "Order ", link(order), ". ", order.due === null ? "" : `Due ${clock(order.due)}.`),
    ...byTractor(legs),
    ...whereTheyAre([{ ...shipment, containers: 1, numbers: [id] }]),
  ],
  station: (station) => [
    ...lines(station.address, station.contact, station.hours && `Open ${station.hours}`),
    ...part(
      "Tractors",
      ["Arrives", "Tractor", "From", "Cargo", "Order"],
      station.legs
        .filter((leg) => leg.destination === station)
        .sort((a, b) => a.arrives - b.arrives),
      (leg) => [
        clock(leg.arrives),
        link(leg.tractor),
        leg.origin.name,
        cargoOf(leg),
        leg.order && link(leg.order),
      ],
    ),
    ...part("Trains", ["Train", "Way", "Departs", "#Aboard"], station.trains, (train) => [
      link(train),
      wayOf(train),
      clock(train.departs),
      train.aboard || "",
    ]),
    ...orderList(station.orders),
  ],
};

function showStory() {
  $("picked").hidden = !picked;
  if (!picked) return;
  const jump = (id, text) => el("a", { href: `#${id}` }, text);
  const headline = el(
    "div",
    { class: "headline" },
    el(
      "h3",
      {},
      `${TYPES[picked.type]} ${picked.name ?? nameOf(picked)} `,
      muted(subtitleOf(picked)),
    ),
    jump("network", data.onMap ? "Map" : "Network"),
    jump("tractors", "Tractors"),
    el("a", { href: addressOf(picked), title: "Copy this link to open the page here" }, "Link"),
    el("button", { class: "button", click: () => printOnly([picked]) }, "Print"),
    el("button", { class: "button", click: () => pick(null) }, "Clear"),
  );
  $("picked").replaceChildren(
    el("div", { class: "column story" }, headline, STORIES[picked.type](picked)),
  );
  $("picked").scrollTop = 0;
}

onPick(showStory);

// A tap on a chart opens the panel under the finger, and the tap's click would then land on it.
let pressedInPanel = false;
addEventListener(
  "pointerdown",
  ({ target }) => (pressedInPanel = $("picked").contains(target)),
  true,
);
$("picked").addEventListener(
  "click",
  (event) => {
    if (event.detail && !pressedInPanel) {
      event.preventDefault();
      event.stopPropagation();
    }
  },
  true,
);
