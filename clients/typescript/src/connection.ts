import { connect } from "#websocket";

import { BarometerError, type Problem } from "./error.js";
import type { JsonValues } from "./json.js";
import type { Server } from "./server.js";

export interface Answer {
  opened?: { outputs: string[]; inputs: string[] };
  values?: JsonValues;
  snapshot?: { state: string };
  error?: Problem;
}

const PATH = "v1/stream";
const MESSAGE_TOO_BIG = 1009;
// A page cannot send pings, so only a long silence tells of a server that vanished.
const PATIENCE = 60_000;
// In bytes a millisecond.
const SLOWEST_UPLOAD = 10;

/** One WebSocket, read an answer at a time. */
export class Connection {
  readonly #socket: WebSocket;
  readonly #inbox: string[] = [];
  #ended: BarometerError | undefined;
  #wake: (() => void) | undefined;

  constructor(private readonly server: Server) {
    this.#socket = connect(server.socketUrl(PATH));
    this.#socket.onopen = () => this.#wake?.();
    this.#socket.onmessage = ({ data }) => {
      this.#inbox.push(data as string);
      this.#wake?.();
    };
    // A `close` follows every error, but Node throws one that has no listener.
    this.#socket.onerror = () => undefined;
    this.#socket.onclose = ({ code, reason }) => {
      this.#end(
        code === MESSAGE_TOO_BIG ? new BarometerError({ code: "LIMIT_EXCEEDED", detail: reason }) : undefined,
      );
    };
  }

  async opened(signal: AbortSignal): Promise<void> {
    await this.#until(() => this.#socket.readyState === this.#socket.OPEN);
    if (!this.#ended) return;
    // A WebSocket does not tell why it was refused, but a plain request for the same route does.
    await this.server
      .fetch(this.server.url(PATH), { signal }, (response) => response.text())
      .catch((error: unknown) => {
        if (!(error instanceof BarometerError && error.code === "INVALID_REQUEST")) throw error;
      });
    throw this.#ended;
  }

  send(message: string): void {
    if (this.#socket.readyState === this.#socket.OPEN) this.#socket.send(message);
  }

  async receive(): Promise<Answer> {
    const watchdog = setTimeout(() => this.close(), PATIENCE + this.#socket.bufferedAmount / SLOWEST_UPLOAD);
    await this.#until(() => this.#inbox.length > 0);
    clearTimeout(watchdog);
    const text = this.#inbox.shift();
    if (text === undefined) throw this.#ended ?? this.server.unreachable();
    return JSON.parse(text) as Answer;
  }

  close(): void {
    this.#socket.close();
    this.#end();
  }

  #end(reason = this.server.unreachable()): void {
    this.#ended ??= reason;
    this.#wake?.();
  }

  async #until(ready: () => boolean): Promise<void> {
    while (!ready() && !this.#ended) await new Promise<void>((resolve) => (this.#wake = resolve));
  }
}
