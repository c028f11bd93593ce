// Each train's load as a bar, against the triangle of its fuzzy capacity.

const longestTrain = trains.reduce((most, train) => Math.max(most, train.high, train.aboard), 1);
const along = (containers) => `${(100 * containers) / longestTrain}%`;

function loadParts(train) {
  const parts = [{ access: "booked", containers: train.booked, words: "booked earlier" }];
  for (const [access, words] of Object.entries(ACCESS)) {
    for (const ofPick of [false, true]) {
      const own = (load) =>
        load.access === access && (picked !== train && isPicked(load)) === ofPick;
      const containers = sum(train.loads.filter(own), (load) => load.containers);
      parts.push({ access, containers, ofPick, words: ofPick ? `of ${picked?.id}` : words });
    }
  }
  return parts.filter((part) => part.containers);
}

function trainRow(train) {
  const { low, likely, high, capacity, aboard } = train;
  const parts = loadParts(train);
  const peak = high > low ? (100 * (likely - low)) / (high - low) : 50;
  const triangle = `left: ${along(low)}; width: ${along(high - low)}; --peak: ${peak}%`;
  const bar = ({ access, containers, ofPick }) => {
    const style = `width: ${along(containers)}`;
    return el("i", { class: classes("load", access, ofPick && "is-picked"), style });
  };
  const words = [
    wayOf(train),
    ...parts.map((part) => `${part.containers} ${part.words}`),
    `Capacity ${low}, ${likely}, ${high}: the load fits with ${percent(train.credibility)} credibility`,
  ];
  const concerned = train === picked || [...train.loads, ...train.bookings].some(isPicked);
  const way = ` ${clock(train.departs)} · ${train.hub.id} → ${train.stops.map((stop) => stop.id).join(", ")}`;
  const notes = [
    train.bought,
    train.maxTonnes && weightOf(train),
    train.overflow && `${train.overflow.toFixed(2)} expected not to fit`,
  ].filter(Boolean);
  return el(
    "button",
    {
      class: classes("train", concerned && "is-picked"),
      title: words.join("\n"),
      click: () => pick(train),
    },
    el(
      "span",
      { class: "name" },
      el("b", {}, train.id),
      muted(way),
      el("small", { class: "notes" }, notes.join(" · ")),
    ),
    el(
      "span",
      { class: "track" },
      el("i", { class: "fuzzy", style: triangle }),
      parts.map(bar),
      el("i", { class: "limit", style: `left: calc(${along(capacity)} - 1px)` }),
    ),
    el(
      "span",
      { class: "number" },
      aboard
        ? [el("b", {}, aboard), ` of ${capacity}`]
        : muted(train.bought?.startsWith("committed") ? "runs empty" : "not run"),
      aboard ? el("small", {}, ` ${percent(train.credibility)} to fit`) : "",
    ),
  );
}

const running = trains.filter((train) => train.aboard);
const trainPager = new Pager(15, drawTrains);
const trainChoices = new Map([
  ...(running.length ? [["Trains that run", running]] : []),
  ["All departures", trains],
  ...hubs.map((hub) => [`From ${hub.name}`, trains.filter((train) => train.hub === hub)]),
]);
const chosenTrains = offer($("train-filter"), trainChoices);

function drawTrains() {
  const some = chosenTrains();
  const rows = printing
    ? some.map(trainRow)
    : [...trainPager.slice(some).map(trainRow), trainPager.controls(some.length, "train")];
  $("train-list").replaceChildren(
    ...(some.length ? rows : [emptyState("No train is timetabled.")]),
  );
}

redraws.push(drawTrains);
$("train-filter").addEventListener("change", () => {
  trainPager.page = 0;
  drawTrains();
});
$("trains").querySelector(".controls").hidden = !trains.length;
onPick(() => {
  const train = trains.includes(picked)
    ? picked
    : (picked?.loads[0] ?? picked?.bookings?.[0])?.train;
  if (train) {
    if (!chosenTrains().includes(train)) $("train-filter").value = "All departures";
    trainPager.page = Math.floor(chosenTrains().indexOf(train) / trainPager.size);
  }
  drawTrains();
});
