// Elements, words and charts. Text reaches the page only as text nodes, never as markup.

const $ = (id) => document.getElementById(id);
const theme = getComputedStyle(document.body);
const colour = (name) => theme.getPropertyValue(`--${name}`).trim();

/** An element. A function among the attributes is a listener; an empty child is left out. */
function el(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value != null) element.setAttribute(name, value);
  }
  element.append(...children.flat().filter((child) => child || child === 0));
  return element;
}

const classes = (...names) => names.filter(Boolean).join(" ");
const emptyState = (text) => el("p", { class: "empty" }, text);
const muted = (text) => el("span", { class: "muted" }, text);
const sum = (items, of) => items.reduce((total, item) => total + of(item), 0);
const unique = (items) => [...new Set(items)];

const wholeNumbers = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const whole = (number) => wholeNumbers.format(number);
const percent = (share) => `${Math.round(100 * share)}%`;
const count = (number, noun) => `${whole(number)} ${noun}${number === 1 ? "" : "s"}`;
const twoDigits = (number) => String(number).padStart(2, "0");

function duration(minutes) {
  if (minutes < 60) return `${minutes} min`;
  const hours = Math.round(minutes / 60);
  if (minutes >= 48 * 60) return `${Math.floor(hours / 24)} days ${hours % 24} h`;
  return `${Math.floor(minutes / 60)} h ${twoDigits(minutes % 60)} min`;
}

/** Which rows of a long list are in view, and the buttons that turn to the others. */
class Pager {
  constructor(size, redraw) {
    Object.assign(this, { size, redraw, page: 0 });
  }

  slice(rows) {
    return rows.slice(this.page * this.size, (this.page + 1) * this.size);
  }

  controls(total, noun) {
    const first = this.page * this.size;
    const last = Math.min(total, first + this.size);
    if (total <= this.size) return el("div", { class: "pager" }, count(total, noun));
    const turn = (label, step, possible) => {
      const click = () => {
        this.page += step;
        this.redraw();
      };
      return el("button", { class: "button", disabled: possible ? null : "", click }, label);
    };
    return el(
      "div",
      { class: "pager" },
      el("span", {}, `${whole(first + 1)} to ${whole(last)} of ${count(total, noun)}`),
      turn("Previous", -1, first > 0),
      turn("Next", 1, last < total),
    );
  }
}

/** Fills a <select> from a Map of labels to rows, and gives a function for the chosen rows. */
function offer(select, choices) {
  select.replaceChildren(...[...choices.keys()].map((label) => new Option(label)));
  return () => [...choices.values()][select.selectedIndex];
}

const redraws = [];

/** A chart whose `draw` is called again whenever the page changes its width. */
function chartIn(element, draw) {
  const chart = echarts.init(element, null, { renderer: "svg" });
  let width = element.clientWidth;
  redraws.push(() => {
    if (width === element.clientWidth || !element.clientWidth) return;
    width = element.clientWidth;
    chart.resize();
    draw();
  });
  return chart;
}

let printing = false;

function fitCharts(forPrint) {
  printing = forPrint;
  document.body.classList.toggle("printing", printing);
  redraws.forEach((redraw) => redraw());
}
addEventListener("resize", () => fitCharts(printing));
addEventListener("beforeprint", () => fitCharts(true));
addEventListener("afterprint", () => fitCharts(false));

const CHART = { animation: false, textStyle: { fontFamily: theme.fontFamily } };
const AXIS = {
  axisLine: { show: false },
  axisTick: { show: false },
  splitLine: { lineStyle: { color: colour("rule") } },
};
const AXIS_LABEL = { color: colour("muted"), fontSize: 12, hideOverlap: true };

/** A tooltip of plain lines, the first of them bold. */
function tooltip(lines, trigger = "item") {
  const line = (text) => text && el("div", {}, text);
  const formatter = (about) => el("div", { class: "tip" }, lines(about).map(line));
  return { trigger, confine: true, borderColor: colour("rule"), formatter };
}
