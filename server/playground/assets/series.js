// A file's bars. The server does all the reading, so the page takes whatever files the API takes.

import { post } from "./api.js";

/** @import { Call, Query, Reply, Values } from "./api.js" */

/**
 * @typedef {{ file: File, isSample: boolean, options: Query }} Source
 * @typedef {{ close: Values, open?: Values, high?: Values, low?: Values, volume?: Values }} Bars
 */

const PRICES = /** @type {const} */ (["open", "high", "low", "close", "volume"]);
/** Of a longer file, all bars are computed but only the newest are fetched. */
const MOST_ROWS = 100_000;
const LEAST_ROWS_PER_SERIES = 250;

/**
 * @param {Source} source
 * @param {string[]} expressions
 * @returns {Call}
 */
export function computeCall(source, expressions) {
  /** @type {Query} */
  const indicators = expressions.map((expression) => ["indicator", expression]);
  return { route: "compute", query: [...indicators, ...source.options] };
}

/**
 * @param {Source} source
 * @param {string[]} expressions
 * @param {number} tail
 * @param {AbortSignal} signal
 */
function compute(source, expressions, tail, signal) {
  const call = computeCall(source, expressions);
  call.query.push(["tail", String(tail)]);
  return post(call, source.file, signal);
}

/** The bars of one symbol, oldest first. */
export class Series {
  #rows;
  #tail;

  /**
   * @param {Source} source
   * @param {Reply} reply
   * @param {string} symbol
   * @param {number[]} rows Its rows in every reply that has this `tail`.
   * @param {number} tail
   */
  constructor(source, reply, symbol, rows, tail) {
    const times = /** @type {string[] | undefined} */ (reply.columns.time);
    const instants = new Map(times && rows.map((row) => [row, Date.parse(times[row])]));
    this.#rows = rows.sort((a, b) => (instants.get(a) ?? 0) - (instants.get(b) ?? 0));
    this.#tail = tail;
    this.source = source;
    this.symbol = symbol;
    this.meta = reply.meta;
    this.length = rows.length;
    this.isWhole = rows.length < tail;
    this.times = times && rows.map((row) => times[row]);
    /** @type {Bars} */
    this.bars = { close: [] };
    for (const name of PRICES) if (reply.columns[name]) this.bars[name] = this.pick(reply.columns[name]);
  }

  /**
   * Every series of a file.
   * @param {Source} source
   * @param {AbortSignal} signal
   */
  static async read(source, signal) {
    const { meta } = await compute(source, ["close"], 1, signal);
    const tail = Math.max(Math.floor(MOST_ROWS / meta.rows), LEAST_ROWS_PER_SERIES);
    const prices = PRICES.filter((name) => meta.columns?.[name]);
    const reply = await compute(source, prices, tail, signal);
    /** @type {Map<string, number[]>} */
    const groups = new Map();
    for (let row = 0; row < reply.meta.rows; row++) {
      const symbol = String(reply.columns.symbol?.[row] ?? "");
      if (!groups.has(symbol)) groups.set(symbol, []);
      groups.get(symbol)?.push(row);
    }
    return [...groups].map(([symbol, rows]) => new Series(source, reply, symbol, rows, tail));
  }

  /**
   * @param {string[]} expressions
   * @param {AbortSignal} signal
   */
  compute(expressions, signal) {
    return compute(this.source, expressions, this.#tail, signal);
  }

  /** @param {unknown[]} column Of a reply to {@link compute}. */
  pick(column) {
    return /** @type {Values} */ (this.#rows.map((row) => column[row]));
  }
}
