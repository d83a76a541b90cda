// Bars and lines as Plotly's traces.

import { colour } from "./dom.js";

/**
 * @import { Data } from "plotly.js"
 * @import { Values } from "./api.js"
 * @import { Buckets } from "./buckets.js"
 * @import { Bars } from "./series.js"
 * @import { Line } from "./studies.js"
 */

/** @typedef {{ traces: Data[], extent: Values }} Drawn The traces, and the values that their axis must cover. */

const largest = (/** @type {number} */ a, /** @type {number} */ b) => (Math.abs(b) > Math.abs(a) ? b : a);

/**
 * Candles, or a line if there are only closes.
 * @param {Bars} bars
 * @param {Buckets} buckets
 * @returns {Drawn}
 */
export function prices({ open, high, low, close }, buckets) {
  if (!open || !high || !low) {
    return line({ values: close, colour: "text", style: "line" }, buckets, "y");
  }
  const look = (/** @type {string} */ name) => ({
    line: { color: colour(name), width: 1 },
    fillcolor: colour(name),
  });
  const candles = {
    type: "candlestick",
    x: buckets.centres,
    open: buckets.merged(open, (first) => first),
    high: buckets.merged(high, Math.max),
    low: buckets.merged(low, Math.min),
    close: buckets.merged(close),
    increasing: look("rise"),
    decreasing: look("fall"),
  };
  return { traces: [/** @type {Data} */ (candles)], extent: [...candles.high, ...candles.low] };
}

/**
 * @param {Values} values
 * @param {Buckets} buckets
 * @param {string} yaxis
 * @returns {Drawn}
 */
export function volume(values, buckets, yaxis) {
  const y = buckets.merged(values, (sum, next) => sum + next);
  // One filled outline draws much faster than a bar for each.
  /** @type {Data} */
  const trace = {
    x: buckets.centres,
    y,
    yaxis,
    mode: "lines",
    line: { shape: "hvh", width: 0 },
    fill: "tozeroy",
    fillcolor: `${colour("muted")}30`,
  };
  return { traces: [trace], extent: y };
}

/**
 * @param {Pick<Line, "values" | "colour" | "style">} line
 * @param {Buckets} buckets
 * @param {string} yaxis
 * @returns {Drawn}
 */
export function line({ values, style, colour: name }, buckets, yaxis) {
  const color = colour(name);
  // A signal that lasts one bar must not vanish when bars are merged.
  const y = buckets.merged(values, style === "steps" ? largest : undefined);
  const [rise, fall] = [`${colour("rise")}90`, `${colour("fall")}90`];
  /** @type {Record<Line["style"], Data>} */
  const looks = {
    line: { mode: "lines", line: { color, width: 1.4 } },
    steps: {
      mode: "lines",
      line: { color, width: 1, shape: "hvh" },
      fill: "tozeroy",
      fillcolor: `${color}30`,
    },
    dots: { mode: "markers", marker: { color, size: 3 } },
    bars: { type: "bar", marker: { color: y.map((value) => ((value ?? 0) < 0 ? fall : rise)) } },
  };
  const trace = /** @type {Data} */ ({ ...looks[style], x: buckets.centres, y, yaxis });
  return { traces: [trace], extent: style === "line" || style === "dots" ? y : [...y, 0] };
}

/**
 * Shades the space between a formula's outputs `upper` and `lower`, if it has them.
 * @param {Line[]} lines
 * @param {Buckets} buckets
 * @param {string} yaxis
 * @returns {Drawn}
 */
export function band(lines, buckets, yaxis) {
  const [upper, lower] = ["upper", "lower"].map((name) => lines.find((line) => line.output === name));
  if (!upper || !lower) return { traces: [], extent: [] };
  /** @type {Data} */
  const edge = { x: buckets.centres, yaxis, mode: "lines", line: { width: 0 } };
  const fillcolor = `${colour(upper.colour)}12`;
  const traces = /** @type {Data[]} */ ([
    { ...edge, y: buckets.merged(upper.values) },
    { ...edge, y: buckets.merged(lower.values), fill: "tonexty", fillcolor },
  ]);
  return { traces, extent: [] };
}
