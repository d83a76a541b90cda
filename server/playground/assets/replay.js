// Sends a series over the WebSocket a few bars at a time, as a live feed would.

import { openStream } from "./api.js";
import { counted } from "./format.js";

/**
 * @import { Series } from "./series.js"
 * @import { Study } from "./studies.js"
 */

const FRAME_MILLISECONDS = 40;
const MOST_MILLISECONDS = 10_000;

/**
 * Resolves to a sentence on how it went.
 * @param {Series} series
 * @param {Study[]} studies As they were computed on the whole file.
 * @param {(streamed: Study[], bars: number) => void} onValues
 * @param {AbortSignal} signal
 */
export async function replay(series, studies, onValues, signal) {
  const send = await openStream(signal);
  const indicators = studies.length ? studies.map((study) => study.expression) : ["close"];
  const { opened } = await send({ open: { indicators } });
  const columns = await columnsToSend(series, opened.inputs, signal);
  /** @type {Study[]} */
  const streamed = studies.map((study) => ({
    ...study,
    lines: study.lines.map((line) => ({ ...line, values: [] })),
  }));
  const lines = streamed.flatMap((study) => study.lines);

  const start = performance.now();
  const barsPerMillisecond = Math.max(1 / FRAME_MILLISECONDS, series.length / MOST_MILLISECONDS);
  for (let sent = 0; sent < series.length;) {
    await new Promise((resolve) => setTimeout(resolve, FRAME_MILLISECONDS));
    // Paced by the clock, so that a slow machine sends more at a time and takes no longer.
    const due = Math.min(Math.ceil((performance.now() - start) * barsPerMillisecond), series.length);
    if (due <= sent) continue;
    const bars = Object.fromEntries(columns.map(([name, values]) => [name, values.slice(sent, due)]));
    const { values } = await send({ bars });
    signal.throwIfAborted();
    for (const line of lines) line.values = line.values.concat(values.columns[line.column]);
    sent = due;
    onValues(streamed, sent);
  }

  const done = `Streamed ${counted(series.length, "bar")}`;
  // The stream did not see the older bars of a long file, so it warmed up differently.
  if (!series.isWhole) return `${done}.`;
  const batch = studies.flatMap((study) => study.lines);
  const isSame = batch.every((line, at) =>
    line.values.every((value, bar) => value === lines[at].values[bar]),
  );
  return `${done}: ${isSame ? "every value equals" : "some values differ from"} the one computed on the whole file.`;
}

/**
 * @param {Series} series
 * @param {string[]} names The columns that the stream reads.
 * @param {AbortSignal} signal
 * @returns {Promise<[string, unknown[]][]>}
 */
async function columnsToSend(series, names, signal) {
  /** @type {[string, unknown[]][]} */
  const columns = Object.entries({ ...series.bars, ...(series.times && { time: series.times }) });
  const others = names.filter((name) => !columns.some(([known]) => known === name.toLowerCase()));
  for (const name of others) {
    const reply = await series.compute([`other = "${name}"`], signal);
    columns.push([name, series.pick(reply.columns.other)]);
  }
  return columns;
}
