// The tractors' days, a page of them at a time, so that a fleet of any size draws at once.

const ROW_HEIGHT = 28;
const INKS = Object.fromEntries(
  ["ink", "muted", "road", "box", "picked", "handling", "late", "rest", "closed"].map((name) => [
    name,
    colour(name),
  ]),
);
const ganttPager = new Pager(20, drawGantt);
const busiestFirst = [...tractors].sort((a, b) => b.legs.length - a.legs.length);
let chosenTractors;
let ganttItems = { legs: [], cutoffs: [], tractors: [] };

function legShape({ dataIndex }, api) {
  const leg = ganttItems.legs[dataIndex];
  const x = (minutes) => api.coord([minutes, api.value(0)])[0];
  const y = api.coord([0, api.value(0)])[1] - 2;
  const opacity = picked?.legs.length && !isPicked(leg) ? 0.35 : 1;
  const box = (from, to, height, style) => {
    const shape = { x: x(from), y: y - height / 2, width: Math.max(0, x(to) - x(from)), height };
    return { type: "rect", shape, style: { opacity, ...style } };
  };
  const line = (points, style) => {
    return { type: "polyline", shape: { points }, style: { fill: "none", opacity, ...style } };
  };

  const children = [];
  for (const { starts, ends, cause } of leg.pauses.filter(({ cause }) => cause !== "break")) {
    const wait = [starts, ends].map((minutes) => [x(minutes), y]);
    if (cause === "closed") children.push(box(starts, ends, 14, { fill: INKS.closed }));
    children.push(line(wait, { stroke: INKS.muted, lineWidth: 1.5, lineDash: [1.5, 3] }));
  }
  if (leg.order) {
    const [isFull, ink] = [leg.cargo === "full", isPicked(leg) ? INKS.picked : INKS.road];
    const driving = box(leg.departs, leg.arrives, 14, {
      fill: isFull ? ink : INKS.box,
      stroke: isFull ? (isPicked(leg) ? INKS.ink : "none") : ink,
      lineDash: leg.turn && !isFull ? [3, 2] : null,
    });
    if (driving.shape.width > 6.5 * leg.order.id.length + 8) {
      driving.textContent = {
        style: {
          ...{ text: leg.order.id, fill: isFull ? "#fff" : INKS.ink },
          ...{ fontSize: 10.5, fontFamily: theme.fontFamily },
        },
      };
      driving.textConfig = { position: "inside" };
    }
    children.push(driving);
  } else {
    children.push(
      box(leg.departs, leg.arrives, 6, { fill: "#fff", stroke: INKS.muted, lineWidth: 1 }),
    );
  }
  for (const { starts, ends } of leg.pauses.filter(({ cause }) => cause === "break")) {
    children.push(box(starts, ends, 23, { fill: INKS.rest }));
  }
  // Last, since a break may fall within it.
  if (leg.order) {
    children.push(
      box(leg.loading, leg.loaded, 17, { fill: INKS.handling }),
      box(leg.unloading, leg.done, 17, { fill: INKS.handling }),
    );
  }
  if (leg.latest > leg.earliest) {
    const [from, to, under] = [x(leg.earliest), x(leg.latest), y + 12];
    const serif = (at) => [under, under - 2.5, under + 2.5, under].map((height) => [at, height]);
    children.push(line([...serif(from), ...serif(to)], { stroke: INKS.ink, lineWidth: 1 }));
  }
  return { type: "group", children };
}

/** The hours before and after a tractor's shift. */
function offShiftShape({ dataIndex, coordSys }, api) {
  const { start, end } = ganttItems.tractors[dataIndex].fleet;
  const [left, right] = [coordSys.x, coordSys.x + coordSys.width];
  const x = (minutes) => Math.max(left, Math.min(right, api.coord([minutes, dataIndex])[0]));
  const y = api.coord([start, dataIndex])[1] - ROW_HEIGHT / 2;
  const shade = (from, to) => {
    const shape = { x: from, y, width: to - from, height: ROW_HEIGHT };
    return { type: "rect", shape, style: { fill: INKS.muted, opacity: 0.12 } };
  };
  return { type: "group", children: [shade(left, x(start)), shade(x(end), right)] };
}

function aboutLeg(leg) {
  const full = () => leg.order.id + (leg.train ? ` for ${nameOf(leg.train)}` : "");
  const cargo =
    leg.cargo === "full" ? full() : [cargoOf(leg), leg.order?.id].filter(Boolean).join(", ");
  const range =
    leg.latest > leg.earliest ? ` (${clock(leg.earliest)} to ${clock(leg.latest)})` : "";
  return [
    `${leg.tractor.id}, leg ${leg.number}: ${cargo}`,
    `${wayOf(leg)}, ${whole(leg.km)} km`,
    `Departs ${clock(leg.departs)}, arrives ${clock(leg.arrives)}${range}`,
    ...[leg.origin, leg.destination].map(
      ({ name }, i) => leg.work?.[i] && `${name}: ${leg.work[i]}`,
    ),
    leg.train && `The train closes at ${clock(leg.train.closes)}`,
    ...leg.pauses.map(aboutPause),
    ...(leg.order ? [leg.origin, leg.destination] : []).map(
      ({ name, hours }) => hours && `${name} is open ${hours}`,
    ),
  ];
}

function cutoffMark({ train, row }, end) {
  return {
    value: [Math.min(train.closes, end), row],
    symbolRotate: train.closes > end ? -90 : 180, // points on to a later day
    itemStyle: { color: INKS.late, opacity: 1, borderColor: "#fff", borderWidth: 1 },
  };
}

function drawGantt() {
  const some = chosenTractors();
  const shown = ganttPager.slice(some);
  ganttChart.clear(); // or resizing would draw the old rows from the new items
  $("gantt").hidden = !shown.length;
  const none = emptyState("No tractor leaves its hub.");
  $("gantt-foot").replaceChildren(
    shown.length ? ganttPager.controls(some.length, "tractor") : none,
  );
  if (!shown.length) return;

  const fed = (tractor) => unique(tractor.legs.map((leg) => leg.train).filter(Boolean));
  ganttItems = {
    legs: shown.flatMap((tractor) => tractor.legs),
    cutoffs: shown.flatMap((tractor, row) => fed(tractor).map((train) => ({ train, row }))),
    tractors: shown,
  };
  const last = Math.max(
    ...ganttItems.legs.map((leg) => Math.max(leg.done, leg.latest)),
    ...ganttItems.cutoffs.map(({ train }) => Math.min(train.closes, DAY)),
  );
  const narrow = $("gantt").clientWidth < 600;
  const first = Math.min(...shown.map((tractor) => tractor.legs[0].loading));
  const start = 120 * Math.floor(first / 120);
  const end = start + 120 * Math.max(1, Math.ceil((last - start) / 120));
  const lines = ({ seriesIndex, dataIndex }) => {
    if (seriesIndex === 0) return aboutLeg(ganttItems.legs[dataIndex]);
    const { train } = ganttItems.cutoffs[dataIndex];
    return [`${nameOf(train)} closes at ${clock(train.closes)}`, wayOf(train)];
  };

  const height = shown.length * ROW_HEIGHT + 28;
  $("gantt").style.height = `${height}px`;
  ganttChart.resize();
  const option = {
    ...CHART,
    tooltip: tooltip(lines),
    grid: { left: 0, right: 24, top: 26, bottom: 2 },
    xAxis: {
      ...AXIS,
      ...{ position: "top", min: start, max: end, interval: narrow ? 360 : 120 },
      axisLabel: {
        ...AXIS_LABEL,
        showMaxLabel: !narrow,
        formatter: axisTime,
      },
    },
    yAxis: {
      ...AXIS,
      ...{ type: "category", inverse: true, data: shown.map((tractor) => tractor.id) },
      axisLabel: { color: INKS.ink, fontSize: narrow ? 10 : 12, interval: 0 },
      splitArea: { show: true, interval: 0, areaStyle: { color: ["#f4f6f9aa", "#fff0"] } },
    },
    series: [
      {
        type: "custom",
        renderItem: legShape,
        encode: { y: 0, x: 1 },
        data: ganttItems.legs.map((leg) => [shown.indexOf(leg.tractor), leg.departs]),
      },
      {
        ...{ type: "scatter", symbol: "triangle", symbolSize: 11, symbolOffset: [0, -9], z: 5 },
        data: ganttItems.cutoffs.map((cutoff) => cutoffMark(cutoff, end)),
      },
      {
        ...{
          type: "custom",
          renderItem: offShiftShape,
          encode: { y: 0, x: 1 },
          silent: true,
          z: 1,
        },
        data: shown.map((_, row) => [row, start]),
      },
    ],
  };
  ganttChart.setOption(option);
}

function showFirstTractors() {
  ganttPager.page = 0;
  drawGantt();
}

$("gantt").style.height = `${ROW_HEIGHT}px`;
const ganttChart = chartIn($("gantt"), drawGantt);
ganttChart.on("click", ({ seriesIndex, dataIndex }) => {
  const thing = seriesIndex
    ? ganttItems.cutoffs[dataIndex].train
    : (ganttItems.legs[dataIndex].order ?? ganttItems.legs[dataIndex].tractor);
  if (thing) pick(thing);
});
$("tractor-filter").addEventListener("change", showFirstTractors);
$("tractors").querySelector(".controls").hidden = !tractors.length;
onPick(() => {
  const choices = new Map([
    ...(picked?.legs.length
      ? [[picked.type === "tractor" ? picked.id : `Serving ${nameOf(picked)}`, tractorsOf(picked)]]
      : []),
    ["All, busiest first", busiestFirst],
    ...hubs.map((hub) => [`Based at ${hub.name}`, tractors.filter((each) => each.hub === hub)]),
    ...fleets
      .filter((fleet) => fleet.id !== fleet.hub?.id)
      .map((fleet) => [`Of ${fleetName(fleet)}`, tractors.filter((each) => each.fleet === fleet)])
      .filter(([, some]) => some.length),
  ]);
  chosenTractors = offer($("tractor-filter"), choices);
  showFirstTractors();
});
