// The entity that is picked. Every view listens, and shows it in its own way.

let picked = null;
let pickedParts = new Set();
const views = [];

/** Draws a view now, and again whenever the pick changes. */
function onPick(view) {
  views.push(view);
  view();
}

const addressOf = (thing) => `#${thing.type}=${encodeURIComponent(keyOf(thing))}`;

/** Picking the same thing again changes nothing: one tap can arrive as two clicks. */
function pick(thing) {
  if (thing === picked) return;
  picked = thing;
  const own = thing ? withLots(thing) : [];
  pickedParts = new Set(
    own.flatMap((each) => [...each.legs, ...each.loads, ...(each.bookings ?? [])]),
  );
  history.replaceState(null, "", thing ? addressOf(thing) : "#");
  views.forEach((view) => view());
}

/** Whether a leg, a load or a booking belongs to what is picked. */
const isPicked = (part) => pickedParts.has(part);

function link(thing) {
  const style = classes("link", thing === picked && "is-picked");
  return el("button", { class: style, click: () => pick(thing) }, thing.name ?? nameOf(thing));
}

const listed = (items) => items.flatMap((item, i) => (i ? [", ", ...item] : item));

function followAddress() {
  const [[type, key] = []] = new URLSearchParams(location.hash.slice(1));
  const thing = Object.hasOwn(registers, type) && registers[type].get(key);
  if (thing) pick(thing);
}

for (const button of document.querySelectorAll("[data-order]")) {
  const order = registers.order.get(button.dataset.order);
  button.addEventListener("click", () => pick(order));
  onPick(() => button.classList.toggle("is-picked", order === picked));
}
addEventListener("hashchange", followAddress);
addEventListener("keydown", ({ key }) => key === "Escape" && pick(null));
