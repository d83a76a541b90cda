// The values of one bar, in a pane's corner.

import { element } from "./dom.js";
import { instant, number } from "./format.js";

/**
 * @param {string} label
 * @param {number | null | undefined} value
 * @param {string} colour
 */
function reading(label, value, colour) {
  const figure = element("b", {}, number(value));
  figure.style.color = `var(--${colour})`;
  return element("span", { className: "muted" }, label && `${label} `, figure);
}

/**
 * @param {import("./series.js").Series} series
 * @param {number} bar
 */
export function priceLegend({ symbol, times, bars: { open, high, low, close, volume } }, bar) {
  const colour = (close[bar] ?? 0) < (open?.[bar] ?? -Infinity) ? "fall" : "rise";
  const readings = Object.entries({ O: open, H: high, L: low, C: close, V: volume }).flatMap(
    ([label, values]) => (values ? [reading(label, values[bar], colour)] : []),
  );
  const when = times ? instant(times[bar]) : `Bar ${bar + 1}`;
  return element("p", {}, element("b", {}, `${symbol} ${when}`.trim()), ...readings);
}

/**
 * @param {import("./studies.js").Study} study
 * @param {number} bar
 */
export function studyLegend({ name, lines }, bar) {
  const readings = lines.map(({ output, values, colour, style }) => {
    const bySign = (values[bar] ?? 0) < 0 ? "fall" : "rise";
    return reading(output, values[bar], style === "bars" ? bySign : colour);
  });
  return element("p", {}, element("span", {}, name), ...readings);
}
