// Line and dot plots as SVG, in panels that share one legend.

/** Okabe and Ito's colours, which stay apart for colour-blind readers, and greys. */
export const COLOURS = {
  blue: '#0072b2',
  sky: '#56b4e9',
  green: '#009e73',
  orange: '#e69f00',
  red: '#d55e00',
  pink: '#cc79a7',
  olive: '#8c8a1a',
  purple: '#6a3d9a',
  black: '#222222',
  grey: '#a0a0a0',
};

const WIDTH = 860;
const MARGIN = { left: 58, right: 16, top: 26, bottom: 24 };
const LINE_HEIGHT = 18;
const LETTER_WIDTH = 6.6;

const round = (value) => Number(value.toFixed(1));
const escaped = (words) => String(words).replaceAll('&', '&amp;').replaceAll('<', '&lt;');
const text = (x, y, words, attributes = '') =>
  `<text x="${round(x)}" y="${round(y)}" ${attributes}>${escaped(words)}</text>`;
const stroke = ({ colour, dashed, thin }) =>
  `fill="none" stroke="${colour}" stroke-width="${thin ? 1 : 1.8}"${dashed ? ' stroke-dasharray="5 3"' : ''}`;
const dot = (x, y, colour) => `<circle cx="${round(x)}" cy="${round(y)}" r="3" fill="${colour}"/>`;

/** The lowest and highest finite value, moved apart by `padding` of their distance. */
export function rangeOf(arrays, padding = 0.05) {
  const values = arrays.flatMap((array) => [...array]).filter(Number.isFinite);
  if (values.length === 0) return [0, 1];
  const [low, high] = [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b)));
  const room = padding * (high - low) || Number(high === low);
  return [low - room, high + room];
}

function ticksOf([low, high], most) {
  const unit = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = unit * [1, 2, 5, 10].find((multiple) => (high - low) / (unit * multiple) <= most);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, k) => {
    const at = Number(((first + k) * step).toPrecision(10));
    return [at, String(at).replace('-', '−')];
  });
}

function drawSeries(series, toX, toY) {
  const points = Array.from(series.y, (y, i) => [toX(series.x[i]), toY(y)]).filter(([, y]) => Number.isFinite(y));
  const path = points.map((point) => point.map(round).join(',')).join(' ');
  const line = series.line === false ? '' : `<polyline points="${path}" ${stroke(series)} stroke-linejoin="round"/>`;
  return line + (series.dots ? points.map(([x, y]) => dot(x, y, series.colour)).join('') : '');
}

/** `categories` names the places 0, 1, 2 … of the x axis. */
function drawPanel({ title, xLabel, yLabel, series, categories, yRange }, width, height) {
  const [w, h] = [width - MARGIN.left - MARGIN.right, height - MARGIN.top - MARGIN.bottom];
  const along = (axis) => series.map((one) => one[axis]);
  const xs = categories ? [-0.5, categories.length - 0.5] : rangeOf(along('x'), series[0].dots ? 0.03 : 0);
  const ys = yRange ?? rangeOf(along('y'));
  const toX = (x) => ((x - xs[0]) / (xs[1] - xs[0])) * w;
  const toY = (y) => ((ys[1] - y) / (ys[1] - ys[0])) * h;
  const xTicks = categories?.map((name, k) => [k, name]) ?? ticksOf(xs, w / 50);
  const yTicks = ticksOf(ys, Math.max(4, h / 35));
  const grid = [
    ...xTicks.map(([x]) => `M${round(toX(x))} 0v${h}`),
    ...yTicks.map(([y]) => `M0 ${round(toY(y))}h${round(w)}`),
  ];
  const tickSize = categories ? Math.min(12, w / categories.length / 2) : 12;
  return [
    text(0, -8, title ?? '', 'font-weight="bold"'),
    `<path d="${grid.join('')}" stroke="#e8e8e8"/><rect width="${round(w)}" height="${h}" fill="none" stroke="#999"/>`,
    ...xTicks.map(([x, label]) => text(toX(x), h + 15, label, `text-anchor="middle" font-size="${round(tickSize)}"`)),
    ...yTicks.map(([y, label]) => text(-6, toY(y) + 4, label, 'text-anchor="end"')),
    xLabel ? text(w / 2, h + 33, xLabel, 'text-anchor="middle"') : '',
    text(-h / 2, -44, yLabel, 'text-anchor="middle" transform="rotate(-90)"'),
    `<svg width="${round(w)}" height="${h}">${series.map((one) => drawSeries(one, toX, toY)).join('\n')}</svg>`,
  ].join('\n');
}

function drawLegend(panels) {
  const named = new Map(
    panels.flatMap(({ series }) => series.filter(({ name }) => name).map((one) => [one.name, one])),
  );
  let [x, y] = [MARGIN.left, LINE_HEIGHT];
  const entries = [...named].map(([name, series]) => {
    const width = 44 + LETTER_WIDTH * name.length;
    if (x + width > WIDTH) [x, y] = [MARGIN.left, y + LINE_HEIGHT];
    const sample =
      series.line === false
        ? dot(x + 16, y - 4, series.colour)
        : `<path d="M${round(x)} ${y - 4}h22" ${stroke({ ...series, thin: false })}/>`;
    const entry = sample + text(x + 27, y, name);
    x += width;
    return entry;
  });
  return { svg: entries.join('\n'), height: y + 4 };
}

/** A series is `{ name, x, y, colour }`, and may be `dashed`, `thin`, with `dots`, or have `line: false`. */
export function drawPlot({ description, panels, columns = panels.length, panelHeight = 300 }) {
  const legend = drawLegend(panels);
  const width = WIDTH / columns;
  const height = legend.height + Math.ceil(panels.length / columns) * panelHeight + LINE_HEIGHT;
  const drawn = panels.map((panel, k) => {
    const x = (k % columns) * width + MARGIN.left;
    const y = legend.height + Math.floor(k / columns) * panelHeight + MARGIN.top;
    return `<g transform="translate(${round(x)} ${y})">\n${drawPanel(panel, width, panelHeight)}\n</g>`;
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" font-family="Helvetica, Arial, sans-serif" font-size="12" fill="#222">`,
    `<title>${escaped(description)}</title><rect width="100%" height="100%" fill="#fff"/>`,
    legend.svg,
    ...drawn,
    '</svg>\n',
  ].join('\n');
}

/** One panel for each of `{ title: samples }`, on one scale, each over the clean signal if there is one. */
export function tracePanels(traces, { clean, fs, from, seconds, columns, yRange }) {
  const cut = (x) => x.subarray(Math.round(from * fs), Math.round((from + seconds) * fs));
  const entries = Object.entries(traces);
  const x = cut(entries[0][1]).map((_, i) => i / fs);
  const behind = clean ? [{ name: 'clean', x, y: cut(clean), colour: COLOURS.orange, thin: true }] : [];
  const shared = yRange ?? rangeOf([...behind.map(({ y }) => y), ...Object.values(traces).map(cut)]);
  const panels = entries.map(([title, samples], k) => ({
    title,
    yLabel: 'mV',
    xLabel: k >= entries.length - columns ? 'time (s)' : undefined,
    yRange: shared,
    series: [
      ...behind,
      { name: clean && 'the signal named above each panel', x, y: cut(samples), colour: COLOURS.blue, thin: true },
    ],
  }));
  return { panels, columns, panelHeight: 160 };
}
