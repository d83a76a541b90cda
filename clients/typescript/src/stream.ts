import { Connection, type Answer } from "./connection.js";
import { BarometerError } from "./error.js";
import * as json from "./json.js";
import { following, snakeCase, type Server } from "./server.js";
import type { LiveValues, StreamOptions, Table } from "./types.js";

// The journal is traded for a snapshot once it outweighs both this and the last snapshot.
const JOURNAL_WEIGHT = 1 << 20;
// What a message weighs beside its length, for the round trip that replaying it takes.
const MESSAGE_WEIGHT = 1 << 10;
const SNAPSHOT = JSON.stringify({ snapshot: {} });

/**
 * Indicators that are kept up to date as you send bars or ticks, over a WebSocket.
 *
 * It keeps the server's last snapshot and the messages since. When the server stops or dies, it goes on
 * from those, so every message counts once and the values are those of an unbroken run.
 */
export class Stream {
  /** The names of the results. */
  outputs: readonly string[] = [];
  /** The columns that bars must have. */
  inputs: readonly string[] = [];

  readonly #server: Server;
  readonly #definition: object;
  readonly #closed: AbortController;
  #state: string | undefined;
  #journal: string[] = [];
  #journalWeight = 0;
  #connection: Connection | undefined;
  #lastTurn: Promise<unknown> = Promise.resolve();

  private constructor(server: Server, indicators: readonly string[], settings: StreamOptions) {
    const { signal, state, interval, emit, ...rest } = settings;
    const options = Object.fromEntries(Object.entries(rest).map(([name, value]) => [snakeCase(name), value]));
    this.#server = server;
    this.#definition = { indicators, interval, emit, options };
    this.#state = state;
    this.#closed = following(signal);
    this.#closed.signal.addEventListener("abort", () => this.#disconnect());
  }

  /** @internal */
  static async open(server: Server, indicators: readonly string[], options: StreamOptions): Promise<Stream> {
    const stream = new Stream(server, indicators, options);
    await stream.#withConnection(() => Promise.resolve());
    return stream;
  }

  /**
   * Sends bars, which may have `symbol`, `time` and `closed`, and gives the rows that they make. `tail` trims
   * the answer to a long warm-up. Messages go in the order of the calls; one that is refused changes nothing.
   */
  async bars(data: Table, { tail }: { tail?: number } = {}): Promise<LiveValues> {
    return this.#update(JSON.stringify({ bars: json.encode(data), tail }));
  }

  /** Sends trades, with `time`, `price` and perhaps `size` and `symbol`. Needs an `interval`. */
  async ticks(data: Table, { tail }: { tail?: number } = {}): Promise<LiveValues> {
    return this.#update(JSON.stringify({ ticks: json.encode(data), tail }));
  }

  /** The state after every message so far. Another stream goes on from it with the option `state`. */
  snapshot(): Promise<string> {
    return this.#inTurn(() => this.#takeSnapshot());
  }

  /** Frees the stream on the server. Calls that have no answer yet fail. */
  close(): void {
    this.#closed.abort(new Error("the stream is closed"));
  }

  #inTurn<T>(task: () => Promise<T>): Promise<T> {
    const result = this.#lastTurn.then(task);
    this.#lastTurn = result.catch(() => undefined);
    return result;
  }

  #update(message: string): Promise<LiveValues> {
    return this.#inTurn(async () => {
      if (this.#journalWeight > Math.max(JOURNAL_WEIGHT, this.#state?.length ?? 0))
        await this.#takeSnapshot();
      const values = expect("values", await this.#ask(message));
      this.#journal.push(message);
      this.#journalWeight += message.length + MESSAGE_WEIGHT;
      return json.decode([values]);
    });
  }

  async #takeSnapshot(): Promise<string> {
    const { state } = expect("snapshot", await this.#ask(SNAPSHOT));
    this.#keep(state, this.#journal.length);
    return state;
  }

  /** Adopts a snapshot that holds the first messages of the journal. */
  #keep(state: string, covered: number): void {
    this.#state = state;
    this.#journal = this.#journal.slice(covered);
    this.#journalWeight = this.#journal.reduce((sum, message) => sum + message.length + MESSAGE_WEIGHT, 0);
  }

  #ask(message: string): Promise<Answer> {
    return this.#withConnection((connection) => this.#exchange(connection, message, this.#journal.length));
  }

  async #withConnection<T>(use: (connection: Connection) => Promise<T>): Promise<T> {
    return this.#server.retry(this.#closed.signal, async () => {
      try {
        return await use(this.#connection ?? (await this.#connect()));
      } catch (error) {
        // The message may or may not have counted there, so that socket's state is worthless.
        this.#disconnect();
        throw error;
      }
    });
  }

  async #connect(): Promise<Connection> {
    const connection = (this.#connection = new Connection(this.#server));
    await connection.opened(this.#closed.signal);
    const opening = JSON.stringify({ open: { ...this.#definition, state: this.#state } });
    ({ outputs: this.outputs, inputs: this.inputs } = expect(
      "opened",
      await this.#exchange(connection, opening, 0),
    ));
    for (const [answered, message] of this.#journal.entries()) {
      expect("values", await this.#exchange(connection, message, answered));
    }
    return connection;
  }

  /** `answered` is how many messages of the journal this connection has had. */
  async #exchange(connection: Connection, message: string, answered: number): Promise<Answer> {
    connection.send(message);
    let answer = await connection.receive();
    while (answer.snapshot && message !== SNAPSHOT) {
      // The server is leaving, and the socket closes next.
      this.#keep(answer.snapshot.state, answered);
      answer = await connection.receive();
    }
    // Some refusals end the socket too. Not knowing which, start afresh.
    if (answer.error && ["LIMIT_EXCEEDED", "INTERNAL"].includes(answer.error.code)) {
      throw new BarometerError(answer.error);
    }
    return answer;
  }

  #disconnect(): void {
    this.#connection?.close();
    this.#connection = undefined;
  }
}

function expect<Key extends keyof Answer>(key: Key, answer: Answer): NonNullable<Answer[Key]> {
  const found = answer[key];
  if (found) return found;
  throw new BarometerError(
    answer.error ?? { code: "INTERNAL", detail: `the server did not answer with ${key}` },
  );
}
