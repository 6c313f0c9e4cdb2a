"use strict";

const DAY = 86400000;
const AXIS = { automargin: true, ticklabelstandoff: 4, gridcolor: "#edf0f3", zerolinecolor: "#b8c2cc" };
// In pixels: A4 less the margins in page.css, which Letter also holds.
const PAPER_WIDTH = 700;
const SHOWN = ".chart:not([hidden] *, details:not([open]) *)";
const PRINTED = `${SHOWN}, .prints-all .chart`;
const figures = new Map();

// Undoes charts.py: dates come as steps in days, and values as whole numbers with a scale.
async function unpack(packed) {
  const bytes = Uint8Array.from(atob(packed), (character) => character.charCodeAt(0));
  const text = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const figure = await new Response(text).json();
  if (figure.day_steps) {
    let day = 0;
    figure.dates = figure.day_steps.map((step) => (day += step) * DAY);
    for (const trace of figure.data) {
      trace.y = trace.y.map((value) => (value === null ? null : value / trace.scale));
    }
  }
  return figure;
}

// Cut rather than zoomed, so that the vertical axis fits the years shown.
function lastYears({ dates, data }, years) {
  const first = dates.findIndex((date) => date >= dates.at(-1) - years * 365.25 * DAY);
  const x = dates.slice(first).map((date) => new Date(date).toISOString().slice(0, 10));
  return data.map((trace) => ({ ...trace, x, y: trace.y.slice(first) }));
}

// Plotly would leave a wide margin on either side of a trace with markers.
function span(x) {
  if (x.length < 2) return undefined;
  const [first, last] = [x[0], x.at(-1)].map((date) => Date.parse(date));
  const margin = (last - first) / 100;
  return [first - margin, last + margin].map((time) => new Date(time).toISOString().slice(0, -1));
}

async function load(chart) {
  if (!figures.has(chart)) figures.set(chart, await unpack(chart.dataset.figure));
}

// With no width, it fills its place on the screen.
function draw(chart, width) {
  const figure = figures.get(chart);
  const period = chart.closest("figure").querySelector("[aria-pressed=true]");
  const data = figure.dates ? lastYears(figure, Number(period?.value ?? Infinity)) : figure.data;
  const layout = {
    font: { family: getComputedStyle(document.body).fontFamily, size: width ? 10 : 12, color: "#3e4c59" },
    margin: { l: 10, r: 10, t: 10, b: 10 },
    ...(width && { width, height: parseFloat(chart.style.height) }),
    paper_bgcolor: "rgba(0,0,0,0)",
    showlegend: Boolean(figure.dates),
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
    // On a touch screen a drag has to scroll the page.
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
    ...figure.layout,
    xaxis: { ...AXIS, showgrid: false, range: figure.dates && span(data[0].x), ...figure.layout.xaxis },
    yaxis: { ...AXIS, ...figure.layout.yaxis },
  };
  return Plotly.newPlot(chart, data, layout, { displayModeBar: false, responsive: !width });
}

// One at a time, with a pause, so that the page can be read while it is drawn.
async function drawShown(parent) {
  for (const chart of parent.querySelectorAll(SHOWN)) {
    await load(chart);
    if (chart.matches(SHOWN)) await draw(chart);
    await new Promise((resume) => setTimeout(resume));
  }
}

for (const choice of document.querySelectorAll(".choice")) {
  choice.querySelector("select").addEventListener("change", ({ target }) => {
    choice.querySelectorAll(":scope > .option").forEach((option, position) => {
      option.hidden = position !== target.selectedIndex;
      if (option.hidden) option.querySelectorAll(".js-plotly-plot").forEach((c) => Plotly.purge(c));
    });
    drawShown(choice);
  });
}

for (const button of document.querySelectorAll(".periods button")) {
  button.addEventListener("click", () => {
    for (const other of button.parentElement.children) {
      other.setAttribute("aria-pressed", other === button);
    }
    drawShown(button.closest("figure"));
  });
}

for (const subject of document.querySelectorAll("section > details")) {
  subject.addEventListener("toggle", () => drawShown(subject));
}

// The browser prints as soon as this returns, so the figures have to be unpacked by then.
addEventListener("beforeprint", () => {
  for (const chart of document.querySelectorAll(PRINTED)) {
    const width = Math.max(PAPER_WIDTH, parseFloat(chart.style.minWidth));
    chart.style.setProperty("--shrink", PAPER_WIDTH / width);
    if (figures.has(chart)) draw(chart, width);
  }
});
addEventListener("afterprint", () => drawShown(document));

Promise.all([...document.querySelectorAll(PRINTED)].map(load))
  .then(() => drawShown(document))
  .then(() => document.body.classList.add("drawn"));
