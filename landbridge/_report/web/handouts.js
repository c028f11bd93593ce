// A tractor's run sheet and a train's manifest, in the language of the hand-outs.

const say = (english) => data.phrases[english] ?? english;
const lines = (...texts) =>
  texts
    .flat()
    .filter(Boolean)
    .map((text) => el("div", {}, text));
const dateAndTime = (elapsed) => `${isoDate(onTheClock(elapsed).days)} ${onTheClock(elapsed).time}`;
const briefTime = (elapsed) =>
  onTheClock(elapsed).days ? dateAndTime(elapsed).slice(5) : clock(elapsed);

/** A small table. A heading that starts with # is over numbers. */
function grid(headings, rows, total) {
  const style = (i) => (headings[i].startsWith("#") ? "number" : null);
  const line = (cells) =>
    el(
      "tr",
      {},
      cells.map((cell, i) => el("td", { class: style(i) }, cell ?? "")),
    );
  const head = headings.map((text, i) => el("th", { class: style(i) }, text.replace(/^#/, "")));
  const last = total && el("tbody", { class: "total" }, line(total));
  const table = el(
    "table",
    {},
    el("thead", {}, el("tr", {}, head)),
    el("tbody", {}, rows.map(line)),
    last,
  );
  return el("div", { class: "scroller" }, table);
}

/** Each stop is the end of one leg and the start of the next. */
function runSheet(tractor) {
  const aboutLoad = (leg) => [
    link(leg.order),
    leg.container && ` · ${leg.container}`,
    leg.tonnes && ` · ${tonnes(leg.tonnes)}`,
    ...(leg.train
      ? [" · ", link(leg.train), ` ${say("Closes")} ${briefTime(leg.train.closes)}`]
      : []),
  ];
  const task = (leg, end, at) =>
    leg?.work[end] && [
      at,
      el(
        "div",
        {},
        el("b", {}, `${briefTime(at)} ${leg.work[end]}`),
        " ",
        leg.order ? aboutLoad(leg) : "",
      ),
    ];
  const pause = ({ starts, ends, words }) => [
    starts,
    el("div", {}, `${briefTime(starts)}–${briefTime(ends)} ${words}`),
  ];
  const stop = (coming, going) => {
    const place = coming?.destination ?? going.origin;
    const tasks = [task(coming, 1, coming?.unloading), task(going, 0, going?.loading)].filter(
      Boolean,
    );
    const hours = tasks.length && tractor.fleet.open[stations.indexOf(place)];
    const pauses = [
      ...(coming?.pauses.filter(({ starts }) => starts >= coming.arrives) ?? []),
      ...(going?.pauses.filter(({ starts }) => starts < going.arrives) ?? []),
    ];
    const inTurn = [...tasks, ...pauses.map(pause)]
      .sort(([a], [b]) => a - b)
      .map(([, line]) => line);
    return [
      coming && briefTime(coming.arrives),
      [el("b", {}, place.name), ...lines(place.address, place.contact, hours)],
      inTurn,
      going && briefTime(going.departs),
      going && whole(going.km),
    ];
  };
  const own = tractor.legs;
  return [
    el("p", {}, `${say("Fleet")} ${tractor.fleet.id}`),
    grid(
      [say("Arrives"), say("Place"), say("What to do"), say("Departs"), `#${say("km")}`],
      [stop(null, own[0]), ...own.map((leg, i) => stop(leg, own[i + 1]))],
      [say("Total"), "", "", "", whole(sum(own, (leg) => leg.km))],
    ),
  ];
}

function manifest(train) {
  const comes = { hub: "at the hub", rail: "feeder", road: "road" };
  const aboard = train.bookings ? [...train.loads, ...train.bookings] : (train.shipments ?? []);
  const row = (load) => {
    const order = load.order ?? load.owner;
    return [
      order ? link(order) : load.id,
      (order?.parent ?? order)?.customer?.id,
      (load.stop ?? order?.destination)?.name,
      el(
        "div",
        { class: "box-numbers" },
        lines([load.numbers].flat().flatMap((each) => each?.split("; "))),
      ),
      say(comes[load.access] ?? "booked earlier"),
      whole(load.containers),
      tonnes(load.tonnes),
    ];
  };
  const times = [
    ["Closes", train.closes],
    ["Departs", train.departs],
  ].filter(([, at]) => at != null);
  const totals = [
    whole(sum(aboard, (load) => load.containers)),
    tonnes(sum(aboard, (load) => load.tonnes)),
  ];
  return [
    el("p", {}, times.map(([label, at]) => `${say(label)} ${dateAndTime(at)}`).join(" · ")),
    aboard.length
      ? grid(
          [
            ...["Order", "Customer", "Terminal", "Container numbers", "Comes by"].map(say),
            `#${say("Containers")}`,
            `#${say("Tonnes")}`,
          ],
          aboard.map(row),
          [say("Total"), "", "", "", "", ...totals],
        )
      : "",
  ];
}

/** One thing on a page of its own. */
function handout(thing) {
  const title =
    { tractor: say("Run sheet"), train: say("Manifest") }[thing.type] ?? TYPES[thing.type];
  const heading = el(
    "h2",
    {},
    `${title} ${thing.type === "station" ? thing.name : thing.id} `,
    muted(subtitleOf(thing)),
  );
  const body = { tractor: runSheet, train: manifest }[thing.type] ?? STORIES[thing.type];
  return el(
    "article",
    { class: "story" },
    el("p", { class: "about" }, data.caption),
    heading,
    body(thing),
  );
}

let toPrint = null;

function printOnly(things) {
  toPrint = things;
  print();
}

// Printing gives what is picked, or the manifests if their table is open, or else the whole page.
addEventListener("beforeprint", () => {
  const shown = picked ? [picked] : table.title === "Manifests" ? running : [];
  $("handouts").replaceChildren(...(toPrint ?? shown).map(handout));
});
addEventListener("afterprint", () => {
  toPrint = null;
  $("handouts").replaceChildren();
});
$("print-manifests").addEventListener("click", () => printOnly(running));
$("print-run-sheets").addEventListener("click", () => printOnly(tractors));
$("print-manifests").hidden = !trains.some((train) => train.aboard);
$("print-run-sheets").hidden = !tractors.length;
