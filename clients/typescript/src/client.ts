import * as arrow from "./arrow.js";
import { BarometerError } from "./error.js";
import { Server } from "./server.js";
import { Stream } from "./stream.js";
import { Subscription } from "./subscription.js";
import type * as t from "./types.js";

type Expressions = t.Expression | readonly t.Expression[];

/** A Barometer server. */
export class Client {
  readonly #server: Server;

  constructor(url: string | URL = "http://localhost:8750", options: t.ClientOptions = {}) {
    this.#server = new Server(url, options);
  }

  /** Computes expressions over prices: `client.compute({ close }, ["rsi(14)", "macd"])`. Rows keep their order. */
  async compute(data: t.Table, indicators: Expressions, options: t.ComputeOptions = {}): Promise<t.Values> {
    const { signal, ...rest } = options;
    const url = this.#server.url("v1/compute", { indicator: indicators, ...rest });
    const { bytes, warnings } = await this.#exchange(url, data, signal);
    return { ...arrow.decodeValues(bytes), warnings };
  }

  /** Computes one expression for each combination of a grid: `client.sweep(bars, "sma", { period: [10, 20] })`. */
  async sweep<Swept extends t.Expression>(
    data: t.Table,
    indicator: Swept,
    grid: t.Grid<Swept>,
    options: t.SweepOptions = {},
  ): Promise<t.SweepResult> {
    const { signal, ...rest } = options;
    const axes = Object.entries(grid as Record<string, t.Axis | undefined>).flatMap(([name, axis]) =>
      axis === undefined ? [] : `${name}=${spell(axis)}`,
    );
    const url = this.#server.url("v1/sweep", { indicator, grid: axes, ...rest });
    const { bytes, warnings } = await this.#exchange(url, data, signal);
    return { rows: arrow.decodeSweep(bytes, Object.keys(grid)), warnings };
  }

  /** Opens a stream, to which you send bars or ticks. */
  stream(indicators: Expressions, options: t.StreamOptions = {}): Promise<Stream> {
    return Stream.open(this.#server, [indicators].flat(), options);
  }

  /** Follows a feed, which need not exist yet. Nothing published after this resolves is missed. */
  async subscribe(
    feed: string,
    indicators: Expressions,
    options: t.SubscribeOptions = {},
  ): Promise<Subscription> {
    return Subscription.open(this.#server, feedPath(feed), [indicators].flat(), options);
  }

  /** Adds bars or ticks to a feed, which is created on first use. Retries never add them twice. */
  async publish(
    feed: string,
    rows: { bars: t.Table } | { ticks: t.Table },
    { id = randomId(), signal }: t.PublishOptions = {},
  ): Promise<t.Published> {
    if ("bars" in rows === "ticks" in rows) throw new TypeError("publish either { bars } or { ticks }");
    const [kind, table] = "bars" in rows ? ["bars", rows.bars] : ["ticks", rows.ticks];
    const headers = { "content-type": arrow.MEDIA_TYPE, "idempotency-key": encodeURIComponent(id) };
    const init = { method: "POST", headers, body: arrow.encode(table), signal };
    const url = this.#server.url(feedPath(feed), { kind });
    return this.#call(url, init, (response) => response.json() as Promise<t.Published>);
  }

  /** Removes a feed with its history, and ends its subscriptions. */
  async deleteFeed(feed: string, { signal }: t.CallOptions = {}): Promise<void> {
    await this.#call(this.#server.url(feedPath(feed)), { method: "DELETE", signal }, (response) =>
      response.text(),
    );
  }

  /** The server's catalogue. */
  async indicators({ signal }: t.CallOptions = {}): Promise<t.Indicator[]> {
    const read = (response: Response) => response.json() as Promise<{ indicators: t.Indicator[] }>;
    return (await this.#call(this.#server.url("v1/indicators"), { signal }, read)).indicators;
  }

  #exchange(
    url: URL,
    data: t.Table,
    signal?: AbortSignal,
  ): Promise<{ bytes: ArrayBuffer; warnings: t.Warning[] }> {
    const headers = { "content-type": arrow.MEDIA_TYPE, accept: arrow.MEDIA_TYPE };
    return this.#call(
      url,
      { method: "POST", headers, body: arrow.encode(data), signal },
      async (response) => ({
        bytes: await response.arrayBuffer(),
        warnings: JSON.parse(response.headers.get("barometer-warnings") ?? "[]") as t.Warning[],
      }),
    );
  }

  #call<T>(url: URL, init: RequestInit, read: (response: Response) => Promise<T>): Promise<T> {
    return this.#server.retry(init.signal ?? undefined, () => this.#server.fetch(url, init, read));
  }
}

function spell(axis: t.Axis): string {
  if (typeof axis !== "object") return String(axis);
  return "start" in axis ? `${axis.start}:${axis.end}:${axis.step ?? 1}` : axis.join(",");
}

function feedPath(feed: string): string {
  // A URL would read these as steps to another route.
  if (/^\.{0,2}$/.test(feed)) {
    throw new BarometerError({
      code: "INVALID_PARAMETER",
      detail: `"${feed}" cannot name a feed`,
      field: "feed",
    });
  }
  return `v1/feeds/${encodeURIComponent(feed)}`;
}

// `crypto.randomUUID` is only in pages that came over HTTPS.
function randomId(): string {
  return crypto.getRandomValues(new Uint32Array(4)).join("-");
}
