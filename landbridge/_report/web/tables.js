// Tables to search and sort. A column sorts by its `value`, and is searched by its `text`.

const textColumn = (title, value, style) => ({ title, value, text: String, style });
const numberColumn = (title, value, text = whole) => ({ title, value, text, style: "number" });
const timeColumn = (title, value) => numberColumn(title, value, clock);
const costColumn = (value) => numberColumn(`Cost, ${data.currency}`, value);
const placeColumn = (title, key) => textColumn(title, (row) => row[key].name);

/** A column of entities, each of which can be picked. */
function linkColumn(title, things) {
  const each = (row) => [things(row)].flat().filter(Boolean);
  const cell = (row) => listed(each(row).map((thing) => [link(thing)]));
  return { ...textColumn(title, (row) => each(row).map(nameOf).join(" ") || null), cell };
}

const km = (some, loaded) => sum(some, (leg) => (Boolean(leg.order) === loaded ? leg.km : 0));
const isFull = (leg) => leg.cargo === "full";
const fromAndTo = [placeColumn("From", "origin"), placeColumn("To", "destination")];
const concerns = (row) => row === picked || row.loads.some(isPicked) || row.legs.some(isPicked);

const TABLES = [
  {
    title: "Orders",
    rows: orders,
    concerns,
    columns: [
      linkColumn("Order", (order) => order),
      ...fromAndTo,
      numberColumn("Containers", (order) => order.containers),
      ...(orders.some((order) => order.boxes) ? [textColumn("Boxes", (order) => order.boxes)] : []),
      ...(orders.some((order) => order.held) ? [numberColumn("Held", (o) => o.held || null)] : []),
      numberColumn("Unplanned", (order) => order.left || null),
      timeColumn("Ready", (order) => order.ready),
      timeColumn("Due", (order) => order.due),
      numberColumn("To spare", (order) => order.slack, duration),
      linkColumn("Train", (order) => order.loads.map((load) => load.train)),
    ],
  },
  {
    title: "Trains",
    rows: trains,
    concerns,
    columns: [
      linkColumn("Train", (train) => train),
      placeColumn("From", "hub"),
      textColumn("To", (train) => train.stops.map((stop) => stop.name).join(", ")),
      timeColumn("Closes", (train) => train.closes),
      timeColumn("Departs", (train) => train.departs),
      numberColumn("Aboard", (train) => train.aboard),
      numberColumn("Capacity", (train) => train.capacity),
      numberColumn("Weight", (train) => train.tonnes || null, tonnes),
      numberColumn(
        "Expected overflow",
        (train) => train.overflow || null,
        (n) => n.toFixed(2),
      ),
      costColumn((train) => train.cost),
    ],
  },
  {
    title: "Manifests",
    rows: [...loads, ...bookings].sort((a, b) => a.train.departs - b.train.departs),
    concerns: isPicked,
    columns: [
      linkColumn("Train", (load) => load.train),
      timeColumn("Departs", (load) => load.train.departs),
      {
        ...textColumn("Order", (load) => load.order?.id ?? load.id),
        cell: (load) => ((load.order ?? load.owner) ? link(load.order ?? load.owner) : load.id),
      },
      numberColumn("Containers", (load) => load.containers),
      numberColumn("Weight", (load) => load.tonnes, tonnes),
      placeColumn("Gets off at", "stop"),
      ...([...loads, ...bookings].some((load) => load.numbers)
        ? [textColumn("Container numbers", (load) => load.numbers, "prose")]
        : []),
      textColumn("Comes", (load) => ACCESS[load.access] ?? "booked earlier"),
    ],
  },
  {
    title: "Tractors",
    rows: tractors,
    concerns,
    columns: [
      linkColumn("Tractor", (tractor) => tractor),
      textColumn("Hub", (tractor) => tractor.hub?.name ?? null),
      ...(fleets.some((fleet) => fleet.id !== fleet.hub?.id)
        ? [textColumn("Fleet", (tractor) => fleetName(tractor.fleet))]
        : []),
      timeColumn("Starts", (tractor) => tractor.legs[0].loading),
      timeColumn("Finishes", (tractor) => tractor.legs.at(-1).done),
      numberColumn("Containers", (tractor) => tractor.legs.filter(isFull).length),
      numberColumn("Loaded km", (tractor) => km(tractor.legs, true)),
      numberColumn("Empty km", (tractor) => km(tractor.legs, false)),
      costColumn((tractor) => sum(tractor.legs, (leg) => leg.cost)),
    ],
  },
  {
    title: "Legs",
    rows: legs,
    concerns: isPicked,
    columns: [
      linkColumn("Tractor", (leg) => leg.tractor),
      numberColumn("Leg", (leg) => leg.number),
      ...fromAndTo,
      linkColumn("Order", (leg) => leg.order),
      textColumn("Cargo", cargoOf),
      ...(legs.some((leg) => leg.container) ? [textColumn("Container", (l) => l.container)] : []),
      linkColumn("Train", (leg) => leg.train),
      timeColumn("Departs", (leg) => leg.departs),
      timeColumn("Arrives", (leg) => leg.arrives),
      numberColumn("km", (leg) => leg.km),
      costColumn((leg) => leg.cost),
    ],
  },
  {
    title: "Waits and breaks",
    rows: pauses,
    concerns: (pause) => isPicked(pause.leg),
    optional: true,
    columns: [
      linkColumn("Tractor", (pause) => pause.leg.tractor),
      numberColumn("Leg", (pause) => pause.leg.number),
      linkColumn("Order", (pause) => pause.leg.order),
      timeColumn("From", (pause) => pause.starts),
      timeColumn("To", (pause) => pause.ends),
      textColumn("What", (pause) => pause.words),
    ],
  },
  {
    title: "Unplanned",
    rows: orders.filter((order) => order.left),
    concerns,
    optional: true,
    columns: [
      linkColumn("Order", (order) => order),
      ...fromAndTo,
      numberColumn("Containers", (order) => order.left),
      textColumn("Reason", (order) => order.reason),
      textColumn("Detail", (order) => order.detail, "prose"),
    ],
  },
  {
    title: "Held",
    rows: orders.filter((order) => order.held),
    concerns,
    optional: true,
    columns: [
      linkColumn("Order", (order) => order),
      ...fromAndTo,
      numberColumn("Containers", (order) => order.held),
      textColumn("Detail", (order) => order.waits, "prose"),
    ],
  },
  {
    title: "Changes",
    rows: records(data.changes),
    optional: true,
    columns: [
      textColumn("Who", (change) => change.who),
      textColumn("Is a", (change) => change.kind),
      timeColumn("Must know by", (change) => change.at),
      textColumn("What has changed", (change) => change.detail, "prose"),
    ],
  },
  {
    title: "Set aside",
    rows: records(data.rejected),
    optional: true,
    columns: [
      textColumn("File", (problem) => problem.file),
      numberColumn("Row", (problem) => problem.row, String),
      textColumn("Column", (problem) => problem.column),
      textColumn("Value", (problem) => problem.value),
      textColumn("Fault", (problem) => `${problem.cause}. ${problem.remedy}.`, "prose"),
    ],
  },
  {
    title: "Notices",
    rows: records(data.notices),
    optional: true,
    columns: [
      textColumn("Code", (notice) => notice.code),
      textColumn("Detail", (notice) => notice.detail, "prose"),
    ],
  },
].filter((each) => each.rows.length || !each.optional);

const tablePager = new Pager(15, drawTable);
const alphabet = new Intl.Collator(undefined, { numeric: true });
let [table, sorting, listedRows] = [TABLES[0], null, []];

function cellText(column, row) {
  const value = column.value(row);
  return value === null ? "" : column.text(value);
}

function searched(rows, words) {
  if (!words.length) return rows;
  const wordsOf = (row) => table.columns.map((column) => cellText(column, row)).join(" ");
  table.index ??= rows.map((row) => wordsOf(row).toLowerCase());
  return rows.filter((_, i) => words.every((word) => table.index[i].includes(word)));
}

/** Blank cells come last, in either direction. */
function sorted(rows, { column, sign }) {
  const compare = column.style === "number" ? (a, b) => a - b : alphabet.compare;
  return rows
    .map((row) => [column.value(row), row])
    .sort(([a], [b]) =>
      a === null || b === null ? (a === null) - (b === null) : sign * compare(a, b),
    )
    .map(([, row]) => row);
}

const ofPick = (row) => picked !== null && Boolean(table.concerns?.(row));

function listRows() {
  let rows = searched(table.rows, $("search").value.toLowerCase().split(/\s+/).filter(Boolean));
  if (sorting) rows = sorted(rows, sorting);
  listedRows = picked ? [...rows.filter(ofPick), ...rows.filter((row) => !ofPick(row))] : rows;
  tablePager.page = 0;
  drawTable();
}

function heading(column) {
  const sign = sorting?.column === column ? sorting.sign : 0;
  const click = () => {
    sorting = { column, sign: -sign || 1 };
    listRows();
  };
  const direction = ["descending", null, "ascending"][sign + 1];
  const attributes = { scope: "col", class: column.style, "aria-sort": direction };
  return el("th", attributes, el("button", { click }, column.title));
}

function drawTable() {
  [...$("tabs").children].forEach((tab, i) =>
    tab.setAttribute("aria-pressed", TABLES[i] === table),
  );
  if (!listedRows.length) {
    const none = `There are no ${table.title.toLowerCase()} in this plan.`;
    $("table").replaceChildren(emptyState(table.rows.length ? "Nothing matches." : none));
    return;
  }
  const line = (row) => {
    const cell = (column) =>
      el("td", { class: column.style }, column.cell?.(row) ?? cellText(column, row));
    return el("tr", { class: classes(ofPick(row) && "is-picked") }, table.columns.map(cell));
  };
  const head = el("thead", {}, el("tr", {}, table.columns.map(heading)));
  const body = el("tbody", {}, (printing ? listedRows : tablePager.slice(listedRows)).map(line));
  $("table").replaceChildren(
    el("div", { class: "scroller" }, el("table", {}, head, body)),
    printing ? "" : tablePager.controls(listedRows.length, "row"),
  );
}

function showTable(title) {
  [table, sorting] = [TABLES.find((each) => each.title === title), null];
  $("search").value = "";
  listRows();
}

for (const { title, rows } of TABLES) {
  const size = el("small", {}, whole(rows.length));
  $("tabs").append(el("button", { click: () => showTable(title) }, title, " ", size));
}
for (const anchor of document.querySelectorAll("[data-table]")) {
  anchor.addEventListener("click", () => showTable(anchor.dataset.table));
}
$("search").addEventListener("input", listRows);
onPick(listRows);
for (const event of ["beforeprint", "afterprint"]) addEventListener(event, drawTable);
