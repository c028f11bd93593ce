// The current plans of earlier days, up to this one.

const days = records(data.trend);
const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

function trendChart(id, series, format, tick = (value) => compact.format(value)) {
  const lines = (points) => [
    points[0].name,
    ...points.map(
      ({ seriesName, value }) => `${seriesName}: ${value == null ? "none" : format(value)}`,
    ),
  ];
  const legend = { show: series.length > 1, top: 0, right: 0, itemWidth: 14, itemHeight: 10 };
  chartIn($(id), () => {}).setOption({
    ...CHART,
    tooltip: tooltip(lines, "axis"),
    legend: { ...legend, textStyle: AXIS_LABEL },
    grid: { left: 0, right: 4, top: 28, bottom: 0 },
    xAxis: {
      ...AXIS,
      data: days.map((day) => dayAndMonth.format(Date.parse(day.plan_date))),
      axisLabel: AXIS_LABEL,
    },
    yAxis: { ...AXIS, splitNumber: 4, axisLabel: { ...AXIS_LABEL, formatter: tick } },
    series,
  });
}

function bars(name, value, itemStyle) {
  return { name, type: "bar", stack: "day", barMaxWidth: 28, itemStyle, data: days.map(value) };
}

function curve(name, value) {
  return { name, type: "line", symbolSize: 6, color: colour("road"), data: days.map(value) };
}

if (days.length > 1) {
  const stripes = { color: "#fff9", dashArrayX: [1, 0], dashArrayY: [2, 3], rotation: Math.PI / 4 };
  const containers = [
    bars("Planned", (day) => day.containers_planned, { color: colour("road") }),
    bars("Unplanned", (day) => day.containers_unplanned, {
      color: colour("picked"),
      decal: stripes,
    }),
  ];
  const costEach = (day) =>
    day.containers_planned ? day.total_cost / day.containers_planned : null;
  trendChart("trend-containers", containers, whole);
  trendChart("trend-cost", [curve(data.currency, costEach)], whole);
  trendChart("trend-load", [curve("Load factor", (day) => day.load_factor)], percent, percent);
}
