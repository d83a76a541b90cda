// Computes the formulas, and decides where and how each result is drawn.

import { Problem } from "./api.js";

/**
 * @import { Indicator, Reply, Values } from "./api.js"
 * @import { Formula } from "./formulas.js"
 * @import { Series } from "./series.js"
 */

/**
 * @typedef {object} Line One result column.
 * @property {string} column
 * @property {string} output Empty if it is its formula's only one.
 * @property {Values} values
 * @property {string} colour
 * @property {"line" | "steps" | "bars" | "dots"} style
 * @property {boolean} isOverlay Whether it goes on the price pane.
 *
 * @typedef {{ expression: string, name: string, lines: Line[] }} Study One formula.
 */

const COLOURS = 6;

/**
 * Computes the formulas that are sound, and marks each of the others with its fault.
 * @param {Series} series
 * @param {Formula[]} formulas
 * @param {Indicator[]} catalogue
 * @param {AbortSignal} signal
 * @returns {Promise<{ studies: Study[], reply?: Reply }>}
 */
export async function computeStudies(series, formulas, catalogue, signal) {
  if (!formulas.length) return { studies: [] };
  let reply;
  try {
    const expressions = formulas.map((formula) => formula.text);
    reply = await series.compute(expressions, signal);
  } catch (error) {
    signal.throwIfAborted();
    if (!(error instanceof Problem)) throw error;
    const faulty = formulas[Number(/^indicators\[(\d+)\]/.exec(error.field)?.[1])];
    if (!faulty) throw error;
    faulty.showProblem(error);
    const others = formulas.filter((formula) => formula !== faulty);
    return computeStudies(series, others, catalogue, signal);
  }
  let colours = 0;
  const nextColour = () => `series-${colours++ % COLOURS}`;
  const names = formulas.map((formula) => formula.name);
  const studies = formulas.map((formula) => {
    const { text: expression, name } = formula;
    const mayOverlay = !isOscillator(expression, catalogue);
    const overlayColour = nextColour();
    const lines = columnsOf(name, names, reply).map((column, at) => {
      const values = series.pick(reply.columns[column]);
      const output = column.slice(name.length + 1);
      const style = styleOf(expression, output, values);
      const isOverlay = mayOverlay && style !== "steps" && isNearPrices(values, series.bars.close);
      const isBand = isOverlay && ["upper", "middle", "lower"].includes(output);
      return {
        column,
        output,
        values,
        style,
        isOverlay,
        colour: at && !isBand ? nextColour() : overlayColour,
      };
    });
    formula.showFine(overlayColour);
    return { expression, name, lines };
  });
  return { studies, reply };
}

/**
 * @param {string} name
 * @param {string[]} names Of all formulas, since `aroon.up` may be one of its own.
 * @param {Reply} reply
 */
function columnsOf(name, names, { columns }) {
  if (Object.hasOwn(columns, name)) return [name];
  return Object.keys(columns).filter(
    (column) => column.replace(/\.\w+$/, "") === name && !names.includes(column),
  );
}

/**
 * Whether the expression rests on an indicator that is off the scale of prices, as `sma(rsi(14), 5)` does.
 * A sum may bring it back to that scale, as in `close + 2 * atr(14)`, so there the values decide.
 * @param {string} expression
 * @param {Indicator[]} catalogue
 */
function isOscillator(expression, catalogue) {
  const text = expression.toLowerCase().replace(/^\w+\s*=(?!=)/, "");
  const words = text.replace(/\.[a-z]\w*/g, "").split(/\W+/);
  return !/[+-]/.test(text) && catalogue.some(({ name, overlay }) => !overlay && words.includes(name));
}

/** @param {Values} values */
function median(values) {
  const present = Float64Array.from(values.filter((value) => value !== null)).sort();
  return present[present.length >> 1];
}

/**
 * @param {Values} values
 * @param {Values} closes
 */
function isNearPrices(values, closes) {
  const ratio = median(values.map((value, at) => (value !== null && closes[at] ? value / closes[at] : null)));
  return ratio === undefined || (ratio > 0.5 && ratio < 2);
}

/**
 * @param {string} expression
 * @param {string} output
 * @param {Values} values
 * @returns {Line["style"]}
 */
function styleOf(expression, output, values) {
  const isSignal = values.every((value) => value === null || value === 0 || Math.abs(value) === 1);
  if (isSignal && values.some((value) => value !== null)) return "steps";
  if (output.startsWith("hist")) return "bars";
  return /^(\w+\s*=\s*)?sar\b/i.test(expression) ? "dots" : "line";
}
