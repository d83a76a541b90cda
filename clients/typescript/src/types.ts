import type { Catalogue } from "./catalogue.js";

export type IndicatorName = keyof Catalogue;

/** An indicator's name, which an editor completes, or any formula, such as `close / sma(200) - 1`. */
export type Expression = IndicatorName | (string & {});

/** `null`, `undefined` and `NaN` are missing values. */
export type Cell = number | bigint | string | boolean | Date | null | undefined;

/**
 * Columns by name, in which a single value such as a symbol fills its column, or an array of records.
 * Times are dates, ISO 8601 strings, or numbers since the epoch.
 */
export type Table = Readonly<Record<string, Cell | ArrayLike<Cell>>> | readonly object[];

/** Something in the data that did not stop the call. */
export interface Warning {
  /** A stable name, such as `NOT_ENOUGH_DATA`. */
  code: string;
  detail: string;
  expression?: string;
  /** The bars that a first value needs. */
  needed?: number;
  /** The valid bars found. */
  valid?: number;
  /** How many bars or combinations are concerned. */
  count?: number;
}

/** Rows of results. */
export interface Values {
  /** Each result under its name or its expression. A missing value is `NaN`. */
  columns: Record<string, Float64Array>;
  /** If the input had symbols. */
  symbol?: string[];
  /** If the input had times, in the form that it had them. */
  time?: Date[] | string[] | Float64Array | BigInt64Array;
  warnings: Warning[];
}

/** Rows of a stream or a feed. For ticks, `columns` also has the bar's `open` to `volume`. */
export interface LiveValues extends Values {
  /** Milliseconds since the epoch, if the input had times. */
  time?: Float64Array;
  /** False for the provisional values of a bar that is still open. */
  closed: boolean[];
}

export interface ClientOptions {
  apiKey?: string;
  /** For how many milliseconds to keep trying while the server is overloaded or away. Default: 30,000. */
  retryFor?: number;
}

export interface CallOptions {
  /** Aborts the call, and the server's work on it. For a stream or a subscription, closes it. */
  signal?: AbortSignal;
}

interface CommonOptions extends CallOptions {
  /** Keep only the newest rows of each series. A subscription starts with that many past rows. */
  tail?: number;
  /** After a bar with a missing input, skip it (the default) or restart the warm-up. */
  missing?: "skip" | "restart";
  backend?: "auto" | "cpu" | "scalar" | "avx2" | "avx512" | "neon" | "cuda";
}

interface ReadingOptions extends CommonOptions {
  /** The column that separates series; by default `symbol`, if there is one. */
  groupBy?: string;
  /** Turn every warning into an error. */
  strict?: boolean;
}

interface LiveOptions extends CommonOptions {
  /** The length of the bars that ticks build. */
  interval?: `${number}${"s" | "m" | "h" | "d" | "w"}`;
  /** `close` leaves out the provisional rows of open bars. */
  emit?: "update" | "close";
  /** Keep only the rows where this condition holds, which makes an alert. */
  where?: string;
}

export interface ComputeOptions extends ReadingOptions {
  /** Keep only the rows where this condition holds. */
  where?: string;
}

export interface SweepOptions extends ReadingOptions {
  /** Statistics that replace the values of each row. */
  summary?: readonly ("last" | "mean" | "std" | "min" | "max" | "sum" | "count")[];
  /** The statistic that ranks the rows, such as `-value.mean` for descending. */
  sortBy?: string;
  /** Keep only the first rows of that ranking. */
  top?: number;
}

export interface StreamOptions extends ReadingOptions, LiveOptions {
  /** A `Stream.snapshot()` to go on from. */
  state?: string;
}

export interface SubscribeOptions extends LiveOptions {
  /** The symbols to follow; by default all. */
  symbols?: readonly string[];
  /** A `Subscription.position` to go on from. */
  position?: string;
}

export interface PublishOptions extends CallOptions {
  /** Names this publish, so that a repeat of your own within two minutes counts once. */
  id?: string;
}

export interface Published {
  rows: number;
  /** The number of the feed's entry that has the last of these rows. */
  sequence: number;
  /** The feed had this publish already, and nothing was added. */
  duplicate: boolean;
}

/** One value, a list of them, or an exact decimal range with its end included. */
export type Axis<Value extends number | string = number | string> = [Value] extends [string]
  ? Value | readonly Value[]
  : Value | readonly Value[] | Float64Array | { start: number; end: number; step?: number };

type Params<Name extends IndicatorName> = Required<Catalogue[Name]["params"]>;

/** For an indicator's name, values of its parameters; for a formula, of its `$variables`. */
export type Grid<Swept extends string = string> = Swept extends IndicatorName
  ? { [Key in keyof Params<Swept>]?: Axis<Params<Swept>[Key] & (number | string)> }
  : Readonly<Record<string, Axis>>;

/** One series with one combination. */
export interface SweepRow {
  symbol?: string;
  /** The value of each key of the grid. */
  params: Record<string, number | string>;
  /** Each output's value at each bar. A lone output is `value`. Empty under `summary`. */
  columns: Record<string, Float64Array>;
  /** The statistics, such as `value.mean`. */
  summary: Record<string, number>;
}

export interface SweepResult {
  /** The last key of the grid varies fastest. */
  rows: SweepRow[];
  warnings: Warning[];
}

/** An entry of the server's catalogue. */
export interface Indicator {
  name: string;
  title: string;
  family: string;
  description: string;
  inputs: { name: string; default: string | null }[];
  params: (
    | { name: string; type: "integer" | "decimal"; default: number; min: number | null; max: number | null }
    | { name: string; type: "choice"; default: string; choices: string[] }
  )[];
  outputs: string[];
  /** Whether it is on the scale of prices. */
  overlay: boolean;
}
