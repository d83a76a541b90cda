import { BarometerError } from "./error.js";
import type { Cell, Table } from "./types.js";

export type Columns = [name: string, cells: ArrayLike<Cell>][];

/** Any table as columns of one length. */
export function toColumns(table: Table): Columns {
  if (Array.isArray(table)) return fromRecords(table);
  if (!isRecord(table)) throw notATable();
  const entries = Object.entries(table) as [string, Cell | ArrayLike<Cell>][];
  const lengths = entries.flatMap(([name, value]) => (isColumn(value) ? { name, rows: value.length } : []));
  const rows = lengths[0]?.rows ?? 1;
  if (lengths.some((column) => column.rows !== rows)) {
    const detail = `the columns differ in length: ${lengths.map((each) => `${each.name} has ${each.rows}`).join(", ")}`;
    throw new BarometerError({ code: "LENGTH_MISMATCH", detail, field: "data" });
  }
  return nonEmpty(
    entries.map(([name, value]) => [name, isColumn(value) ? value : Array<Cell>(rows).fill(value)]),
  );
}

function fromRecords(rows: readonly unknown[]): Columns {
  const names = new Set<string>();
  for (const row of rows) {
    if (!isRecord(row)) throw notATable();
    for (const name of Object.keys(row)) names.add(name);
  }
  const records = rows as readonly Record<string, Cell>[];
  return nonEmpty([...names].map((name) => [name, records.map((record) => record[name])]));
}

function nonEmpty(columns: Columns): Columns {
  if (columns[0]?.[1].length) return columns;
  throw new BarometerError({ code: "EMPTY_INPUT", detail: "the table has no rows", field: "data" });
}

function isRecord(value: unknown): value is object {
  return typeof value === "object" && value !== null && !(Symbol.iterator in value);
}

function isColumn(value: unknown): value is ArrayLike<Cell> {
  return typeof value === "object" && value !== null && "length" in value;
}

function notATable(): TypeError {
  return new TypeError("a table is columns by name, as in { close }, or an array of records");
}

export function isMissing(cell: Cell): cell is null | undefined {
  return cell === null || cell === undefined || Number.isNaN(cell instanceof Date ? cell.getTime() : cell);
}

export function toText(cell: Cell): string | null {
  return isMissing(cell) ? null : cell instanceof Date ? cell.toISOString() : String(cell);
}
