// The figures and the legend. Text is only ever added as text, never as markup.

const byId = (id) => document.getElementById(id);
const css = (colour) => `rgb(${colour.join(",")})`;

function element(tag, { style, ...properties }, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  Object.assign(made.style, style);
  made.append(...children);
  return made;
}

function ticksOf(colouring) {
  return element("div", { className: "ticks" }, ...colouring.ticks.map((tick) => element("span", {}, tick)));
}

function rowsOf(rows) {
  return element("div", { className: "rows" }, ...rows.flat().map((cell) => element("div", {}, cell)));
}

// A bar with any cell in it stays visible, since the few worst are what matters.
function histogramOf({ histogram, ramp, ticks }) {
  const edge = (n) => (Number(ticks[0]) + ((ticks[2] - ticks[0]) * n) / histogram.length).toFixed(2);
  const bar = (count, n) => {
    const along = ((ramp.length - 1) * (n + 0.5)) / histogram.length;
    const [from, to] = ramp.slice(Math.floor(along));
    const background = css(plus(from, plus(to, from, -1), along % 1).map(Math.round));
    const height = `${count && Math.max(4, (100 * count) / Math.max(...histogram))}%`;
    return element("div", { title: `${count} from ${edge(n)} to ${edge(n + 1)}`, style: { height, background } });
  };
  return element("div", { className: "histogram" }, ...histogram.map(bar));
}

function timesOf(seconds) {
  const longest = Math.max(...seconds.map(([, time]) => time), 1e-3);
  const bar = (time) => element("div", { style: { width: `${(60 * time) / longest}%` } });
  const row = ([stage, time]) => [stage, element("div", { className: "time" }, bar(time), `${time.toFixed(2)} s`)];
  return rowsOf(seconds.map(row));
}

function showFigures({ title, verdict, faults, tables, seconds, layers }, closeUps, look) {
  document.title = `${title} – tsolid`;
  byId("title").append(title);
  Object.assign(byId("verdict"), { textContent: verdict, className: verdict });
  faults.forEach(({ text }, n) => {
    const buttons = closeUps[n] ? [element("button", { onclick: () => look(closeUps[n]) }, "Show the place")] : [];
    byId("faults").append(element("li", {}, text, ...buttons));
  });
  const section = (heading, ...parts) => byId("figures").append(element("h2", {}, heading), ...parts);
  const table = ({ title: heading, rows }) => section(heading, rowsOf(rows));
  const jacobian = layers.flatMap((layer) => layer.colourings).findLast(({ name }) => name === "jacobian");
  tables.slice(0, 1).forEach(table);
  if (jacobian) section(`Cells by their least ${jacobian.label}`, histogramOf(jacobian), ticksOf(jacobian));
  if (seconds.length) section("Time", timesOf(seconds));
  tables.slice(1).forEach(table);
}

function showLegend(layer, colouring) {
  const swatch = (colour) => element("span", { style: { background: css(colour) } });
  const parts = layer.strokes.map(({ label, colour }) => element("div", { className: "key" }, swatch(colour), label));
  if (colouring?.label) {
    const background = `linear-gradient(to right, ${colouring.ramp.map(css).join(",")})`;
    parts.push(colouring.label, element("div", { className: "ramp", style: { background } }), ticksOf(colouring));
  }
  byId("legend").replaceChildren(...parts);
}
