// The price pane, and a pane under it for each formula that is on another scale.

import { Buckets } from "./buckets.js";
import { byId, colour, element, onNewLook } from "./dom.js";
import { priceLegend, studyLegend } from "./legend.js";
import { pageLayout, plotly } from "./plot.js";
import * as traces from "./traces.js";
import { Viewport } from "./viewport.js";

/**
 * @import { Data, Layout, LayoutAxis } from "plotly.js"
 * @import { Values } from "./api.js"
 * @import { Series } from "./series.js"
 * @import { Study } from "./studies.js"
 */

/** @typedef {{ studies: Study[], top: number, bottom: number }} Pane Its edges are shares of the height. */

const MARGIN = { l: 0, r: 68, t: 0, b: 28, pad: 6, autoexpand: false };
const LABEL_PIXELS = 14;
/** How much taller than another pane the price pane is, at least. */
const PRICE_WEIGHT = 3.2;
const VOLUME_SHARE = 0.16;

/**
 * @param {Study[]} studies
 * @returns {Pane[]}
 */
function arrange(studies) {
  const only = (/** @type {boolean} */ isOverlay) =>
    studies
      .map((study) => ({ ...study, lines: study.lines.filter((line) => line.isOverlay === isOverlay) }))
      .filter((study) => study.lines.length);
  const below = only(false);
  const share = 1 / (Math.max(PRICE_WEIGHT, below.length * 0.75) + below.length);
  const edge = (/** @type {number} */ pane) => (below.length - pane) * share;
  return [
    { studies: only(true), top: 1, bottom: edge(0) },
    ...below.map((study, at) => ({ studies: [study], top: edge(at), bottom: edge(at + 1) })),
  ];
}

/**
 * A range that covers the values, with shares of the pane left free above and below them.
 * @param {Values} values
 * @param {number} above
 * @param {number} below
 */
function rangeOf(values, above, below) {
  const present = values.filter((value) => value !== null);
  const [low, high] = present.length ? [Math.min(...present), Math.max(...present)] : [0, 1];
  const whole = (high - low || Math.abs(high) || 1) / (1 - above - below);
  return [low - whole * below, low + whole * (1 - below)];
}

export class Chart {
  #box = byId("chart", HTMLElement);
  #plot = byId("plot", HTMLElement);
  // The box itself has no width while the sweep is shown.
  #width = () => Math.max(byId("main", HTMLElement).clientWidth - MARGIN.r, 100);
  #view = new Viewport(this.#box, this.#width, () => this.#drawSoon());
  /** @type {Series | undefined} */
  #series;
  #panes = arrange([]);
  /** How many of the bars are drawn. Fewer than all during a replay. */
  #revealed = 0;
  /** @type {number | undefined} */
  #pointer;
  #isDrawDue = false;

  constructor() {
    onNewLook(this.#box, () => this.#drawSoon());
    this.#box.onpointermove = ({ clientX }) => this.#point(clientX - this.#box.getBoundingClientRect().left);
    this.#box.onpointerleave = () => this.#point(undefined);
  }

  /**
   * @param {Series | undefined} series
   * @param {Study[]} studies
   * @param {number} [revealed] Draws only this many bars, and keeps the newest of them in view.
   */
  show(series, studies, revealed) {
    const bars = series?.length ?? 0;
    if (series !== this.#series) this.#view.reset(bars);
    if (revealed !== undefined || this.#revealed < bars) this.#view.follow(revealed ?? bars);
    this.#series = series;
    this.#panes = arrange(studies);
    this.#revealed = revealed ?? bars;
    this.#drawSoon();
  }

  #drawSoon() {
    if (this.#isDrawDue) return;
    this.#isDrawDue = true;
    requestAnimationFrame(async () => {
      const { purge, react } = await plotly;
      this.#isDrawDue = false;
      if (!this.#series) purge(this.#plot);
      else if (this.#box.clientWidth)
        await react(this.#plot, ...this.#figure(this.#series), { staticPlot: true });
      this.#point(this.#pointer);
    });
  }

  /**
   * @param {Series} series
   * @returns {[Data[], Partial<Layout>]}
   */
  #figure({ bars, times }) {
    const { start, span } = this.#view;
    const buckets = new Buckets(this.#view, this.#revealed, this.#width());
    const grid = { gridcolor: colour("grid"), zerolinecolor: colour("line") };
    /** @type {Record<string, Partial<LayoutAxis>>} */
    const axes = {};
    const data = this.#panes.flatMap(({ studies, top, bottom }, at) => {
      const id = at ? String(at + 1) : "";
      const drawn = studies.flatMap(({ lines }) => [
        traces.band(lines, buckets, `y${id}`),
        ...lines.map((line) => traces.line(line, buckets, `y${id}`)),
      ]);
      if (at === 0) drawn.push(traces.prices(bars, buckets));
      const pixels = (top - bottom) * (this.#box.clientHeight - MARGIN.b);
      const legend = Math.min(((at ? 1.5 : Math.min(studies.length + 2, 4)) * LABEL_PIXELS) / pixels, 0.4);
      const extent = drawn.flatMap((part) => part.extent);
      const range = rangeOf(extent, legend, at === 0 && bars.volume ? VOLUME_SHARE * 0.75 : 0.08);
      // Short of the edges, so that no label lies across the line between two panes.
      const gap = (top - bottom) * Math.min(LABEL_PIXELS / 2 / pixels, 0.2);
      const domain = [bottom + gap, top - gap];
      const nticks = Math.ceil(pixels / 40) + 1;
      axes[`yaxis${id}`] = { ...grid, type: "linear", side: "right", domain, range, nticks };
      return drawn.flatMap((part) => part.traces);
    });
    if (bars.volume) {
      const id = this.#panes.length + 1;
      const { traces: volume, extent } = traces.volume(bars.volume, buckets, `y${id}`);
      const range = rangeOf([...extent, 0], 1 - VOLUME_SHARE, 0);
      axes[`yaxis${id}`] = { type: "linear", overlaying: "y", visible: false, range };
      data.push(...volume);
    }
    axes.xaxis = {
      ...grid,
      ...(times && buckets.ticks(times)),
      type: "linear",
      anchor: "free",
      range: [start, start + span],
      zeroline: false,
      rangeslider: { visible: false },
    };
    return [data, { ...pageLayout(this.#box), ...axes, margin: MARGIN }];
  }

  /** @param {number | undefined} pixel Where the pointer is. The legends are of that bar, or of the last in view. */
  #point(pixel) {
    this.#pointer = pixel;
    const series = this.#series;
    const pointed = this.#view.barAt(Math.min(pixel ?? Infinity, this.#width() - 0.01));
    const bar = Math.max(Math.min(pointed, this.#revealed - 1), 0);
    const crosshair = byId("crosshair", HTMLElement);
    crosshair.hidden = !series || pixel === undefined;
    crosshair.style.left = `${this.#view.pixelOf(bar)}px`;
    const legends = this.#panes.map(({ studies, top }, at) => {
      const legend = element(
        "div",
        { className: "legend" },
        ...studies.map((study) => studyLegend(study, bar)),
      );
      if (series && at === 0) legend.prepend(priceLegend(series, bar));
      legend.style.top = `calc((100% - ${MARGIN.b}px) * ${1 - top})`;
      return legend;
    });
    byId("legends", HTMLElement).replaceChildren(...legends);
  }
}
