// Tables as Arrow IPC, for computes, sweeps and publishes.

import * as arrow from "@uwdata/flechette";

import { isMissing, toColumns, toText } from "./table.js";
import type { Cell, SweepRow, Table, Values } from "./types.js";

export const MEDIA_TYPE = "application/vnd.apache.arrow.stream";

export function encode(table: Table): Uint8Array<ArrayBuffer> {
  const columns = toColumns(table).map(([name, cells]): [string, arrow.Column<unknown>] => [
    name,
    toArrow(cells),
  ]);
  return arrow.tableToIPC(arrow.tableFromColumns(columns), { format: "stream" }) as Uint8Array<ArrayBuffer>;
}

/** A column of mixed or other types goes as text, for the server to judge if it reads it. */
function toArrow(column: ArrayLike<Cell>): arrow.Column<unknown> {
  if (column instanceof Float64Array || column instanceof BigInt64Array) return arrow.columnFromArray(column);
  const cells = Array.from(column);
  const all = (fits: (cell: Cell) => boolean) => cells.every((cell) => isMissing(cell) || fits(cell));
  // A symbol such as 7203 must not become "7203.0".
  if (cells.every((cell) => typeof cell === "number" && Object.is(cell, cell | 0))) {
    return arrow.columnFromArray(Int32Array.from(cells as number[]));
  }
  if (all((cell) => typeof cell === "number")) {
    return arrow.columnFromArray(Float64Array.from(cells, (cell) => (cell ?? NaN) as number));
  }
  if (all((cell) => cell instanceof Date)) {
    const dates = cells.map((cell) => (isMissing(cell) ? null : cell));
    return arrow.columnFromArray(dates, arrow.timestamp(arrow.TimeUnit.MILLISECOND, "UTC"));
  }
  if (all((cell) => typeof cell === "boolean")) return arrow.columnFromArray(cells, arrow.bool());
  return arrow.columnFromArray(cells.map(toText), arrow.utf8());
}

export function decodeValues(bytes: ArrayBuffer): Omit<Values, "warnings"> {
  const table = arrow.tableFromIPC(bytes, { useBigInt: true, useDate: true });
  const keys: Pick<Values, "symbol" | "time"> = {};
  const results = new Map<string, Float64Array>();
  for (const [at, name] of table.names.entries()) {
    const column = table.getChildAt(at);
    if (name === "symbol" && column.type.typeId === arrow.Type.Utf8) keys.symbol = [...column] as string[];
    else if (name === "time") keys.time = times(column);
    else results.set(name, floats(column));
  }
  return { ...keys, columns: Object.fromEntries(results) };
}

function times(column: arrow.Column<unknown>): Values["time"] {
  const cells = column.toArray();
  return cells instanceof Int32Array ? Float64Array.from(cells) : (cells as Values["time"]);
}

export function decodeSweep(bytes: ArrayBuffer, keys: readonly string[]): SweepRow[] {
  const table = arrow.tableFromIPC(bytes);
  const rows = Array.from({ length: table.numRows }, (): SweepRow => ({
    params: {},
    columns: {},
    summary: {},
  }));
  for (const [at, name] of table.names.entries()) {
    const column = table.getChildAt(at);
    const cells: unknown[] = column.type.typeId === arrow.Type.List ? lists(column) : [...column];
    for (const [index, row] of rows.entries()) {
      const cell = cells[index];
      if (keys.includes(name)) row.params[name] = cell as number | string;
      else if (name === "symbol") row.symbol = cell as string;
      else if (cell instanceof Float64Array) row.columns[name] = cell;
      else row.summary[name] = (cell ?? NaN) as number;
    }
  }
  return rows;
}

// The server puts a NaN under every null, so the buffers are the results, with no copy.
function floats(column: arrow.Column<unknown>): Float64Array {
  const parts = column.data.map((batch) => batch.values as Float64Array);
  if (parts[0]?.length === column.length) return parts[0];
  const whole = new Float64Array(column.length);
  parts.reduce((offset, part) => (whole.set(part, offset), offset + part.length), 0);
  return whole;
}

function lists(column: arrow.Column<unknown>): Float64Array[] {
  return column.data.flatMap(({ length, offsets, children }) => {
    const [values, starts] = [children[0]?.values as Float64Array, offsets as Int32Array];
    return Array.from({ length }, (_, row) => values.subarray(starts[row], starts[row + 1]));
  });
}
