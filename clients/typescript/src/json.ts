// Tables as JSON, for streams and subscriptions.

import { toColumns } from "./table.js";
import type { Cell, LiveValues, Table, Warning } from "./types.js";

export interface JsonValues {
  columns: Record<string, unknown[]>;
  meta: { warnings: Warning[] };
}

export function encode(table: Table): Record<string, Cell[]> {
  const plain = (cell: Cell) => (typeof cell === "bigint" ? String(cell) : cell);
  return Object.fromEntries(toColumns(table).map(([name, cells]) => [name, Array.from(cells, plain)]));
}

/** One or more messages as one table. */
export function decode(messages: readonly JsonValues[]): LiveValues {
  const values: LiveValues = {
    columns: {},
    closed: [],
    warnings: messages.flatMap(({ meta }) => meta.warnings),
  };
  const results = new Map<string, Float64Array>();
  for (const name of new Set(messages.flatMap(({ columns }) => Object.keys(columns)))) {
    const cells = messages.flatMap(({ columns }) => columns[name] ?? columns.closed?.map(() => null));
    if (name === "symbol") values.symbol = cells.map((cell) => (cell ?? "") as string);
    else if (name === "closed") values.closed = cells as boolean[];
    else if (name === "time") values.time = Float64Array.from(cells, (cell) => parseTime(cell as string));
    else
      results.set(
        name,
        Float64Array.from(cells, (cell) => (cell ?? NaN) as number),
      );
  }
  return { ...values, columns: Object.fromEntries(results) };
}

/** Milliseconds since the epoch for an RFC 3339 time, with the fraction that `Date` drops. */
function parseTime(text: string): number {
  return Date.parse(text) + Number(`0.${/\.\d{3}(\d+)/.exec(text)?.[1] ?? 0}`);
}
