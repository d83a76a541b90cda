import { BarometerError, isTransient, type Problem } from "./error.js";
import { events, type ServerEvent } from "./events.js";
import * as json from "./json.js";
import { following, sleep, type Server } from "./server.js";
import type { LiveValues, SubscribeOptions } from "./types.js";

const LONGEST_PAUSE = 200;

type Events = AsyncGenerator<ServerEvent, void>;

/**
 * A feed's values for `for await`, over server-sent events. Leaving the loop closes it.
 *
 * When the connection breaks, it resumes by itself, so every closed bar comes exactly once.
 */
export class Subscription implements AsyncIterable<LiveValues> {
  /** Where it stands after the last values that it gave. Another goes on from there with `position`. */
  position: string | undefined;

  readonly #server: Server;
  readonly #url: URL;
  readonly #closed: AbortController;
  #values: AsyncGenerator<LiveValues, void> | undefined;

  private constructor(server: Server, path: string, indicator: readonly string[], options: SubscribeOptions) {
    const { signal, position, symbols, ...rest } = options;
    this.#server = server;
    this.#url = server.url(`${path}/values`, { indicator, symbol: symbols, ...rest });
    this.#closed = following(signal);
    this.position = position;
  }

  /** @internal */
  static async open(...args: [Server, string, readonly string[], SubscribeOptions]): Promise<Subscription> {
    const subscription = new Subscription(...args);
    subscription.#values = subscription.#follow(await subscription.#connect());
    return subscription;
  }

  [Symbol.asyncIterator](): AsyncGenerator<LiveValues, void> {
    return this.#values as AsyncGenerator<LiveValues, void>;
  }

  /** Ends the loop. */
  close(): void {
    this.#closed.abort();
  }

  async #connect(): Promise<Events> {
    const { signal } = this.#closed;
    const url = new URL(this.#url);
    if (this.position !== undefined) url.searchParams.set("position", this.position);
    return this.#server.retry(signal, () =>
      this.#server.fetch(url, { signal }, async ({ body }) => {
        const incoming = events(body ?? new Blob().stream());
        // The first event has no values: only the position, unless past rows are to come.
        const first = await incoming.next();
        if (first.done) throw this.#server.unreachable();
        this.position = first.value.id ?? this.position;
        return incoming;
      }),
    );
  }

  async *#follow(incoming: Events): AsyncGenerator<LiveValues, void> {
    const { signal } = this.#closed;
    try {
      for (;;) {
        yield* this.#untilBroken(incoming);
        signal.throwIfAborted();
        // Subscribers that lost a server together should not all return at once.
        await sleep(Math.random() * LONGEST_PAUSE, signal);
        incoming = await this.#connect();
      }
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      this.close();
    }
  }

  async *#untilBroken(incoming: Events): AsyncGenerator<LiveValues, void> {
    // Past rows have no position until their last event, so they count only once that has come.
    let held: json.JsonValues[] = [];
    for await (const { id, data = "{}" } of incoming) {
      this.#closed.signal.throwIfAborted();
      const { values, error: problem } = JSON.parse(data) as { values?: json.JsonValues; error?: Problem };
      if (problem) {
        const error = new BarometerError(problem);
        if (isTransient(error)) return;
        throw error;
      }
      if (values) held.push(values);
      if (id === undefined) continue;
      this.position = id;
      if (held.length > 0) yield json.decode(held);
      held = [];
    }
  }
}
