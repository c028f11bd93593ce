// Stations and flows, on a Mercator map or in a diagram.

const FLOWS = {
  trunk: { title: "Trunk", colour: "ink", width: 5, opacity: 0.18, curveness: -0.12 },
  feeder: { title: "Feeder", colour: "feeder", width: 3.5, opacity: 0.8, type: [5, 4] },
  road: { title: "Road", colour: "road", width: 4.5, opacity: 0.6 },
  box: {
    title: "Empty boxes",
    colour: "hub",
    width: 3,
    opacity: 0.8,
    type: [6, 3],
    curveness: 0.14,
  },
  alone: {
    title: "Tractors alone",
    colour: "grey",
    width: 2,
    opacity: 0.6,
    type: [1, 3],
    curveness: 0.2,
  },
  waiting: { title: "Unplanned", colour: "picked", width: 2, opacity: 1, type: [2, 4] },
};
const MARKS = {
  hub: { title: "Hub", symbol: "rect", size: 13, fill: colour("ink") },
  terminal: { title: "Terminal", symbol: "diamond", size: 14, fill: colour("ink") },
  rail: { title: "Rail station", symbol: "triangle", size: 10, fill: colour("feeder") },
  road: { title: "Road station", symbol: "circle", size: 7, fill: "#fff", edge: colour("road") },
};

function mercator([longitude, latitude]) {
  const angle = (Math.max(-85, Math.min(85, latitude)) * Math.PI) / 180;
  return [longitude, (Math.asinh(Math.tan(angle)) * 180) / Math.PI];
}

/** The basemap's outlines are steps, in fiftieths of a degree. */
function outline(steps) {
  const points = [];
  for (let i = 0, x = 0, y = 0; i < steps.length; i += 2) {
    [x, y] = [x + steps[i], y + steps[i + 1]];
    points.push(mercator([x / 50, y / 50]));
  }
  return points;
}

function registerBasemap() {
  const { land = [], lakes = [], rivers = [] } = JSON.parse($("basemap").textContent) ?? {};
  const feature = (name, type, coordinates) => {
    return { type: "Feature", properties: { name }, geometry: { type, coordinates } };
  };
  const areas = (rings) => rings.map((ring) => [outline(ring)]);
  const features = [
    feature("land", "MultiPolygon", areas(land)),
    feature("lakes", "MultiPolygon", areas(lakes)),
    feature("rivers", "MultiLineString", rivers.map(outline)),
  ];
  echarts.registerMap("base", { type: "FeatureCollection", features: data.onMap ? features : [] });
}

/** The containers that some legs and loads carry, summed for each mode and pair of stations. */
function flowsOf(someLegs, someLoads) {
  const flows = new Map();
  const add = (mode, from, to, containers) => {
    const key = `${mode}\n${from.id}\n${to.id}`;
    if (!flows.has(key)) flows.set(key, { mode, from, to, containers: 0 });
    flows.get(key).containers += containers;
  };
  for (const { order, train, containers, access, stop } of someLoads) {
    add("trunk", train.hub, stop, containers);
    if (access === "rail") add("feeder", order.origin, train.hub, containers);
  }
  for (const { cargo, origin, destination } of someLegs) {
    add({ full: "road", empty_box: "box" }[cargo] ?? "alone", origin, destination, 1);
  }
  return [...flows.values()];
}

function pickedFlows() {
  const flows = flowsOf(picked.legs, picked.loads);
  const { origin: from, destination: to, left: containers } = picked;
  return picked.left ? [...flows, { mode: "waiting", from, to, containers }] : flows;
}

const endsOf = (flows) => unique(flows.flatMap((flow) => [flow.from, flow.to]));
const withoutTerminals = (some) => some.filter((station) => station.kind !== "terminal");

for (const station of stations)
  station.xy = station.at && (data.onMap ? mercator(station.at) : station.at);
const drawnStations = stations
  .filter((station) => station.xy)
  .sort((a, b) => MARKS[a.kind].size - MARKS[b.kind].size || a.xy[0] - b.xy[0]); // large on top
const allFlows = flowsOf(legs, loads);

/** The corners of a view that has the map's own shape, and holds some stations with a margin. */
function frame(some) {
  const drawn = some.filter((station) => station.xy);
  const points = (drawn.length ? drawn : drawnStations).map((station) => station.xy);
  const [[x, width], [y, height]] = [0, 1].map((axis) => {
    const values = points.length ? points.map((point) => point[axis]) : [0];
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return [(low + high) / 2, Math.max(high - low, data.onMap ? 3 : 0.5)];
  });
  const { clientWidth, clientHeight } = $("map");
  const scale = Math.max(width / (0.75 * clientWidth), height / (0.86 * clientHeight));
  const [dx, dy] = [(scale * clientWidth) / 2, (scale * clientHeight) / 2];
  return [
    [x - dx, y + dy],
    [x + dx, y - dy],
  ];
}

function flowSeries(flows, stress) {
  const most = {};
  for (const { mode, containers } of allFlows) most[mode] = Math.max(most[mode] ?? 1, containers);
  const line = ({ mode, from, to, containers }) => {
    const { title, width, opacity, curveness = 0.06, type = "solid" } = FLOWS[mode];
    return {
      coords: [from.xy, to.xy],
      lines: [
        way(from, to),
        `${title}: ${count(containers, mode === "alone" || mode === "box" ? "leg" : "container")}`,
      ],
      lineStyle: {
        color: colour(stress === "picked" ? "picked" : FLOWS[mode].colour),
        width:
          (stress === "picked" ? 2 : 0.6) +
          (width - 0.6) * (containers / (most[mode] ?? containers)),
        opacity: { picked: 1, faded: opacity / 4, plain: opacity }[stress],
        curveness: mode === "trunk" && !data.onMap ? 0.08 : curveness,
        type,
      },
    };
  };
  const drawn = flows.filter((flow) => flow.from.xy && flow.to.xy);
  return { type: "lines", coordinateSystem: "geo", z: 2, data: drawn.map(line) };
}

/** Whether the nearest other hub lies below this one, where its name would cover it. */
function hasHubBelow({ xy: [x, y] }) {
  const apart = (hub) => Math.hypot(hub.xy[0] - x, hub.xy[1] - y);
  const [, nearest] = [...hubs].sort((a, b) => apart(a) - apart(b));
  return nearest?.xy[1] < y;
}

function stationSeries(named, zoomedOut) {
  const mark = (station, i) => {
    const { title, symbol, size, fill, edge = "#fff" } = MARKS[station.kind];
    const major = size > 10;
    // Terminals lie close together, so their names take turns above and below.
    const above = station.kind === "hub" ? hasHubBelow(station) : i % 2;
    const side = above ? "top" : "bottom";
    const plate = { backgroundColor: "#ffffffd9", padding: [2, 4], borderRadius: 3 };
    return {
      value: station.xy,
      stationId: station.id,
      lines: [station.name, `${title} ${station.id}`],
      symbol,
      symbolSize: zoomedOut && !major ? 0.7 * size : size,
      itemStyle: { color: fill, borderColor: edge, borderWidth: 1.2, opacity: 1 },
      label: {
        show: major || named.has(station),
        formatter: () => station.name,
        ...(major
          ? { position: side, color: colour("ink"), fontSize: 12, fontWeight: 700, ...plate }
          : { position: "right", color: colour("muted"), fontSize: 11 }),
        textBorderColor: "#fff",
        textBorderWidth: major ? 0 : 3,
      },
    };
  };
  const labelLayout = { hideOverlap: true }; // the larger mark keeps its name
  const marks = drawnStations.map(mark);
  return { type: "scatter", coordinateSystem: "geo", z: 5, labelLayout, data: marks };
}

function hubView(hub) {
  const based = tractors.filter((tractor) => tractor.hub === hub);
  const between = flowsOf(
    based.flatMap((tractor) => tractor.legs),
    [],
  ).filter((flow) => flow.from !== hub && flow.to !== hub);
  const own = [...allFlows.filter((flow) => flow.from === hub || flow.to === hub), ...between];
  const byRoad = own.filter((flow) => flow.mode === "road" || flow.mode === "box");
  const leaving = trains.filter((train) => train.hub === hub && train.loads.length);
  return {
    hub,
    title: hub.name,
    about: `${count(leaving.length, "train")}, ${count(based.length, "tractor")}`,
    holds: [hub, ...withoutTerminals(endsOf(byRoad.length && data.onMap ? byRoad : own))],
    flows: own,
  };
}

const inland = withoutTerminals(stations);
const mapViews = [
  { title: "Collection area", about: count(inland.length, "station"), holds: inland },
  {
    title: "Whole network",
    about: `with ${count(stations.length - inland.length, "terminal")}`,
    holds: stations,
  },
  ...hubs.map(hubView),
].slice(data.onMap ? 0 : 1);
let mapView = mapViews[0];

/** Besides hubs and terminals, as many stations as there is room to name. */
function namedAtRest() {
  if (stations.length <= 30) return stations;
  const roomy = stations.length <= 100 && mapView.holds === inland && $("map").clientWidth > 500;
  return roomy ? stations.filter((station) => station.kind === "rail") : [];
}

function drawMap() {
  const stressed = picked ? pickedFlows() : mapView.flows;
  const named = stressed ? endsOf(stressed) : namedAtRest();
  const water = colour("water");
  const corners = frame(mapView.holds);
  const degreesAcross = corners[1][0] - corners[0][0];
  const geo = {
    map: "base",
    ...{ left: 0, right: 0, top: 0, bottom: 0, aspectScale: 1, silent: true },
    boundingCoords: corners,
    roam: matchMedia("(pointer: fine)").matches && "move", // a finger or a wheel scrolls the page
    itemStyle: { areaColor: colour("land"), borderColor: "#b9cddd", borderWidth: 0.8 },
    regions: [
      { name: "lakes", itemStyle: { areaColor: water } },
      { name: "rivers", itemStyle: { borderColor: "#bdd5e8", borderWidth: 1 } },
    ],
  };
  const series = [
    flowSeries(allFlows, stressed ? "faded" : "plain"),
    flowSeries(stressed ?? [], picked ? "picked" : "plain"),
    stationSeries(new Set(named), $("map").clientWidth / degreesAcross < 16),
  ];
  const backgroundColor = data.onMap ? water : "#fff";
  const tips = tooltip((about) => about.data.lines);
  mapChart.setOption({ ...CHART, backgroundColor, tooltip: tips, geo, series }, { notMerge: true });
  [...$("map-views").children].forEach((button, i) => {
    button.setAttribute("aria-pressed", mapViews[i] === mapView);
  });
}

function zoomTo(view) {
  mapView = view;
  drawMap();
}

registerBasemap();
const mapChart = chartIn($("map"), drawMap);
mapChart.on("click", ({ data: mark }) => {
  const view = mapViews.find((each) => each.hub && each.hub.id === mark?.stationId);
  if (view) zoomTo(view);
});
$("map-views").append(
  ...mapViews.map((view) => {
    return el("button", { click: () => zoomTo(view) }, view.title, el("small", {}, view.about));
  }),
);
if (drawnStations.length < stations.length) {
  const missing = count(stations.length - drawnStations.length, "station");
  $("map-note").textContent = `Not drawn, for lack of coordinates: ${missing}.`;
}
onPick(() => {
  const ends = picked ? withoutTerminals(endsOf(pickedFlows())) : [];
  zoomTo(data.onMap && ends.length > 1 ? { holds: ends } : mapViews[0]);
});
