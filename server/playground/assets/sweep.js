// A sweep over two parameters, as a heat map.

import { post } from "./api.js";
import { TYPING_PAUSE, byId, colour, fields, latest, onNewLook, prose, showWarnings } from "./dom.js";
import { counted, number, timing } from "./format.js";
import { pageLayout, plain, plotly } from "./plot.js";

/**
 * @import { Data, Layout } from "plotly.js"
 * @import { Call, Reply, Values } from "./api.js"
 * @import { Series, Source } from "./series.js"
 */

/** @typedef {{ name: string, cells: (number | string)[], steps: (number | string)[] }} Axis */

export class Sweep {
  #form = byId("sweep", HTMLFormElement);
  #box = byId("heat", HTMLElement);
  #output = byId("output", HTMLSelectElement);
  #problem = byId("sweep-problem", HTMLElement);
  /** @type {Series | undefined} */
  #series;
  /** @type {{ reply: Reply, rows: number[], across: Axis, up: Axis } | undefined} */
  #result;
  #run = latest(
    (signal) => this.#compute(signal),
    (message) => {
      this.#result = undefined;
      this.#problem.replaceChildren(...prose(message));
      this.#draw();
    },
  );

  constructor() {
    this.#form.oninput = ({ target }) => (target === this.#output ? this.#draw() : this.#run(TYPING_PAUSE));
    onNewLook(this.#box, () => this.#draw());
  }

  /** @param {Series | undefined} series */
  show(series) {
    if (series === this.#series) return;
    this.#series = series;
    this.#result = undefined;
    this.#draw();
    this.#run();
  }

  /**
   * @param {Source} source
   * @returns {Call}
   */
  call(source) {
    const query = fields(this.#form);
    for (const field of query) if (field[0] === "across" || field[0] === "up") field[0] = "grid";
    return { route: "sweep", query: [...query, ...source.options] };
  }

  /** @param {AbortSignal} signal */
  async #compute(signal) {
    const series = this.#series;
    if (!series) return;
    const call = this.call(series.source);
    if (call.query.filter(([name]) => name === "grid").length < 2)
      throw new Error("A heat map needs two axes.");
    const reply = await post(call, series.source.file, signal);
    const { symbol, ...columns } = reply.columns;
    const rows = [...Array(reply.meta.rows).keys()].filter((row) => !symbol || symbol[row] === series.symbol);
    const [first, second, ...outputs] = Object.keys(columns);
    const [across, up] = [first, second].map((name) => {
      const cells = rows.map((row) => /** @type {number | string} */ (columns[name][row]));
      return { name, cells, steps: [...new Set(cells)].sort((a, b) => (a < b ? -1 : 1)) };
    });
    const chosen = this.#output.value;
    this.#output.replaceChildren(...outputs.map((name) => new Option(name, name, false, name === chosen)));
    byId("output-label", HTMLElement).hidden = outputs.length < 2;
    this.#problem.replaceChildren();
    this.#result = { reply, rows, across, up };
    await this.#draw();
  }

  async #draw() {
    const { purge, react } = await plotly;
    const [map, status] = [byId("heat-map", HTMLElement), byId("sweep-status", HTMLElement)];
    showWarnings(byId("sweep-warnings", HTMLElement), this.#result?.reply.meta.warnings ?? []);
    if (!this.#result) {
      status.textContent = "";
      return purge(map);
    }
    if (!this.#box.clientWidth) return;
    const { reply, rows, across, up } = this.#result;
    const values = /** @type {Values} */ (rows.map((row) => reply.columns[this.#output.value][row]));
    await react(map, [heatMap(across, up, values)], layout(this.#box, across, up), { displayModeBar: false });
    const best = values.indexOf(values.reduce((a, b) => (b !== null && (a === null || b > a) ? b : a), null));
    const place = [across, up].map(({ name, cells }) => `${name}=${cells[best]}`).join(", ");
    const highest = values[best] === null ? "" : ` The highest is ${number(values[best])}, at ${place}.`;
    status.textContent = `${counted(rows.length, "combination")}: ${timing(reply)}.${highest}`;
  }
}

/**
 * @param {Axis} across
 * @param {Axis} up
 * @param {Values} values
 */
function heatMap(across, up, values) {
  const [x, y] = [across, up].map(({ steps }) => new Map(steps.map((step, at) => [step, at])));
  /** @type {Values[]} Combinations that were skipped stay empty. */
  const z = up.steps.map(() => across.steps.map(() => null));
  values.forEach((value, at) => (z[y.get(up.cells[at]) ?? 0][x.get(across.cells[at]) ?? 0] = value));
  return /** @type {Data} */ ({
    type: "heatmap",
    x: across.steps,
    y: up.steps,
    z,
    colorscale: "Viridis",
    colorbar: { thickness: 10, outlinewidth: 0 },
    hoverongaps: false,
    hovertemplate: `${plain(across.name)}=%{x}, ${plain(up.name)}=%{y}: <b>%{z:.6~g}</b><extra></extra>`,
  });
}

/**
 * @param {HTMLElement} box
 * @param {Axis} across
 * @param {Axis} up
 * @returns {Partial<Layout>}
 */
function layout(box, across, up) {
  const [xaxis, yaxis] = [across, up].map(({ name }) => ({
    title: { text: plain(name), standoff: 8 },
    automargin: true,
    showgrid: false,
    zeroline: false,
    tickcolor: colour("line"),
  }));
  return { ...pageLayout(box), margin: { l: 60, r: 16, t: 12, b: 48 }, xaxis, yaxis };
}
