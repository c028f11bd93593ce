// The order or train that is picked. Every view listens, and shows it in its own way.

let picked = null;
const views = [];

/** Draws a view now, and again whenever the pick changes. */
function onPick(view) {
  views.push(view);
  view();
}

function pick(thing) {
  picked = thing === picked ? null : thing;
  views.forEach((view) => view());
}

/** Whether a leg or a load belongs to what is picked. */
const isPicked = (part) => picked !== null && (part.order === picked || part.train === picked);

function link(thing) {
  const style = classes("link", thing === picked && "is-picked");
  return el("button", { class: style, click: () => pick(thing) }, nameOf(thing));
}

const listed = (items) => items.flatMap((item, i) => (i ? [", ", ...item] : item));

function aboutOrder(order) {
  const due = order.due === null ? "" : `, due ${clock(order.due)}`;
  const rides = order.loads.map((load) => [`${load.containers} on `, link(load.train)]);
  const byRoad =
    order.legs.length && `By road with ${count(tractorsOf(order).length, "tractor")}. `;
  return [
    `${count(order.containers, "container")}, ready ${clock(order.ready)}${due}. `,
    order.terms ? `${order.terms}. ` : "",
    byRoad || "",
    ...(rides.length ? ["By train: ", ...listed(rides), ". "] : []),
    order.slack === null ? "" : `${duration(order.slack)} to spare. `,
    order.held ? el("p", {}, el("b", {}, `${order.held} held. `), order.waits) : "",
    order.left ? el("p", {}, el("b", {}, `${order.left} unplanned. `), order.detail) : "",
  ];
}

function aboutTrain(train) {
  const cargo = train.loads.map((load) => [link(load.order), ` (${load.containers})`]);
  cargo.push(...train.bookings.map((booking) => [`${booking.id} (${booking.containers})`]));
  const booked = train.booked ? `, ${train.booked} of them booked earlier` : "";
  return [
    `Closes ${clock(train.closes)}, departs ${clock(train.departs)}. `,
    train.aboard ? `Carries ${train.aboard} of ${train.capacity}${booked}. ` : "It has no load. ",
    train.tonnes ? `They weigh ${weightOf(train)}. ` : "",
    train.overflow ? `${train.overflow.toFixed(2)} are expected not to fit. ` : "",
    train.bought ? `Bought: ${train.bought}. ` : "",
    ...listed(cargo),
  ];
}

onPick(() => {
  for (const button of document.querySelectorAll("[data-order]")) {
    const same = picked?.kind === "order" && picked.id === button.dataset.order;
    button.classList.toggle("is-picked", same);
  }
  $("picked").hidden = !picked;
  if (!picked) return;
  const isOrder = picked.kind === "order";
  const jump = (id, text) => el("a", { href: `#${id}` }, text);
  const headline = el(
    "div",
    { class: "headline" },
    el("h3", {}, `${isOrder ? "Order" : "Train"} ${nameOf(picked)} `, muted(wayOf(picked))),
    jump("network", data.onMap ? "Map" : "Network"),
    jump("trains", "Trains"),
    jump("tractors", "Tractors"),
    jump("tables", "Tables"),
    el("button", { class: "button", click: () => pick(null) }, "Clear"),
  );
  const about = isOrder ? aboutOrder(picked) : aboutTrain(picked);
  $("picked").replaceChildren(el("div", { class: "column" }, headline, about));
});

for (const button of document.querySelectorAll("[data-order]")) {
  const named = (order) => order.id === button.dataset.order;
  button.addEventListener("click", () => pick(orders.find(named)));
}

function showFound() {
  const wanted = $("find").value.trim().toLowerCase();
  const exact = (thing) => thing.id.toLowerCase() === wanted;
  const result = (thing) => {
    const click = () => {
      $("find").value = "";
      showFound();
      if (thing !== picked) pick(thing);
    };
    return el("button", { click }, el("b", {}, nameOf(thing)), " ", muted(wayOf(thing)));
  };
  const found = [...trains, ...orders]
    .filter((thing) => `${thing.id} ${wayOf(thing)}`.toLowerCase().includes(wanted))
    .sort((a, b) => exact(b) - exact(a))
    .slice(0, 8);
  $("found").hidden = !wanted;
  $("found").replaceChildren(...(found.length ? found.map(result) : [muted("Nothing matches.")]));
}

$("find").addEventListener("input", showFound);
$("find").addEventListener("keydown", ({ key }) => {
  if (key === "Enter" && !$("found").hidden) $("found").querySelector("button")?.click();
});
addEventListener("click", ({ target }) => {
  if (!target.closest(".finder")) $("found").hidden = true;
});
addEventListener("keydown", ({ key }) => key === "Escape" && pick(null));
