// The bars in view, merged so that there are never more than the screen can show.

/** @import { Values } from "./api.js" */

const PIXELS_PER_BUCKET = 2.5;
const PIXELS_PER_TICK = 70;
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
/** Where the year, month, day, hour, minute and second end in an RFC 3339 time. */
const [YEAR, MONTH, DAY, ...CLOCK] = [4, 7, 10, 13, 16, 19];

export class Buckets {
  /** @type {number[]} The first bar of each. */
  #starts = [];
  #end;
  #mostTicks;

  /**
   * @param {{ start: number, span: number }} view
   * @param {number} bars How many there are to show.
   * @param {number} pixels
   */
  constructor({ start, span }, bars, pixels) {
    this.size = Math.ceil((span * PIXELS_PER_BUCKET) / pixels);
    this.#end = Math.min(bars, Math.ceil(start + span));
    this.#mostTicks = Math.max(pixels / PIXELS_PER_TICK, 2);
    // Aligned, so that panning does not regroup the bars.
    const first = Math.floor(start / this.size) * this.size;
    for (let bar = first; bar < this.#end; bar += this.size) this.#starts.push(bar);
    this.centres = this.#starts.map((bar) => bar + this.size / 2);
  }

  /**
   * @param {Values} values
   * @param {(merged: number, next: number) => number} merge
   */
  merged(values, merge = (_, last) => last) {
    return this.#starts.map((start) => {
      /** @type {number | null} */
      let merged = null;
      for (let bar = start; bar < Math.min(start + this.size, this.#end); bar++) {
        const value = values[bar] ?? null;
        if (value !== null) merged = merged === null ? value : merge(merged, value);
      }
      return merged;
    });
  }

  /**
   * Labels where the largest unit of time that changes often enough does so.
   * @param {string[]} times
   */
  ticks(times) {
    const timeOf = (/** @type {number} */ bucket) => times[this.#starts[bucket]];
    const changes = (/** @type {number} */ bucket, /** @type {number} */ unit) =>
      bucket > 0 && timeOf(bucket).slice(0, unit) !== timeOf(bucket - 1).slice(0, unit);
    const changesOf = (/** @type {number} */ unit) =>
      [...this.#starts.keys()].filter((at) => changes(at, unit));
    const unit = [YEAR, MONTH, DAY, ...CLOCK].find((unit) => changesOf(unit).length >= 3) ?? DAY;
    const all = changesOf(unit);
    const kept = all.filter((_, at) => at % Math.ceil(all.length / this.#mostTicks) === 0);
    const label = (/** @type {number} */ bucket, /** @type {number} */ tick) => {
      const [time, before] = [timeOf(bucket), timeOf(tick ? kept[tick - 1] : 0)];
      const isNew = (/** @type {number} */ unit) => time.slice(0, unit) !== before.slice(0, unit);
      const [year, month] = [time.slice(0, YEAR), MONTHS[Number(time.slice(5, MONTH)) - 1]];
      if (unit === YEAR) return year;
      if (unit === MONTH) return isNew(YEAR) ? `${month} ${year}` : month;
      if (isNew(DAY)) return `${Number(time.slice(8, DAY))} ${month}`;
      return time.slice(11, Math.max(unit, 16));
    };
    return { tickvals: kept.map((bucket) => this.centres[bucket]), ticktext: kept.map(label) };
  }
}
