import { BarometerError, isTransient, type Problem } from "./error.js";
import type { ClientOptions } from "./types.js";

const FIRST_PAUSE = 50;
const LONGEST_PAUSE = 2000;

type Query = Readonly<Record<string, string | number | boolean | readonly string[] | undefined>>;

/** Where the server is, and how to keep trying it. */
export class Server {
  readonly #base: URL;
  readonly #apiKey: string | undefined;
  readonly #retryFor: number;
  #reached = false;

  constructor(url: string | URL, { apiKey, retryFor = 30_000 }: ClientOptions) {
    const text = String(url);
    // In a page, a path alone is on the page's own server.
    const page = text.startsWith("/") && "location" in globalThis ? location.href : undefined;
    this.#base = new URL(text.includes("://") || text.startsWith("/") ? text : `http://${text}`, page);
    if (!/^https?:$/.test(this.#base.protocol) || this.#base.username || this.#base.password) {
      throw new TypeError("a server's URL starts with http:// or https://, and has no user");
    }
    this.#base.pathname = this.#base.pathname.replace(/\/?$/, "/");
    this.#apiKey = apiKey?.trim();
    if (!/^[ -~]*$/.test(this.#apiKey ?? "")) throw new TypeError("an API key is printable ASCII");
    this.#retryFor = retryFor;
  }

  /** A list repeats its name. */
  url(path: string, query: Query = {}): URL {
    const url = new URL(path, this.#base);
    for (const [name, value] of Object.entries(query)) {
      for (const item of [value ?? []].flat()) url.searchParams.append(snakeCase(name), String(item));
    }
    return url;
  }

  /** A browser cannot add a header to a WebSocket, so the key is in the query. */
  socketUrl(path: string): string {
    return this.url(path, { apiKey: this.#apiKey }).href.replace(/^http/, "ws");
  }

  /** One try of a request. `read` is part of it, since a reply can break off. */
  async fetch<T>(url: URL, init: RequestInit, read: (response: Response) => Promise<T>): Promise<T> {
    const headers = new Headers(init.headers);
    if (this.#apiKey) headers.set("authorization", `Bearer ${this.#apiKey}`);
    try {
      const response = await fetch(url, { ...init, headers });
      if (!response.ok) throw new BarometerError(await problemOf(response));
      return await read(response);
    } catch (error) {
      init.signal?.throwIfAborted();
      throw error instanceof BarometerError ? error : this.unreachable(error);
    }
  }

  /**
   * Repeats `call` with a growing pause while the server is overloaded or away. A client that has never
   * reached it gives up at once: its address is likely wrong.
   */
  async retry<T>(signal: AbortSignal | undefined, call: () => Promise<T>): Promise<T> {
    let deadline: number | undefined;
    for (let pause = FIRST_PAUSE; ; pause = Math.min(2 * pause, LONGEST_PAUSE)) {
      signal?.throwIfAborted();
      try {
        const result = await call();
        this.#reached = true;
        return result;
      } catch (error) {
        signal?.throwIfAborted();
        if (!(error instanceof BarometerError && isTransient(error))) throw error;
        this.#reached ||= error.code !== "UNAVAILABLE";
        deadline ??= performance.now() + this.#retryFor;
        const left = deadline - performance.now();
        if (left <= 0 || !this.#reached) throw error;
        // The jitter keeps clients that were refused together from returning together.
        await sleep(
          Math.min(left + 1, Math.max(error.retryAfter ?? 0, pause) * (1 + Math.random() / 2)),
          signal,
        );
      }
    }
  }

  unreachable(cause?: unknown): BarometerError {
    const advice = "location" in globalThis ? "; a page on another origin needs its --allow-origin" : "";
    const detail = `cannot reach a Barometer server at ${this.#base.href}${advice}`;
    return new BarometerError({ code: "UNAVAILABLE", detail }, { cause });
  }
}

async function problemOf(response: Response): Promise<Problem> {
  if (response.headers.get("content-type")?.startsWith("application/problem+json")) {
    return (await response.json()) as Problem;
  }
  // Not the service's own answer, but that of a proxy or of the HTTP layer.
  await response.body?.cancel();
  const { status } = response;
  if ([413, 414, 431].includes(status)) {
    return { code: "LIMIT_EXCEEDED", detail: `the request or its URL is too long (HTTP ${status})` };
  }
  const code = status === 429 ? "OVERLOADED" : [502, 503, 504].includes(status) ? "UNAVAILABLE" : "INTERNAL";
  return { code, detail: `${new URL(response.url).origin} answered with HTTP ${status}` };
}

export function snakeCase(name: string): string {
  return name.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`);
}

/** Ends early if `signal` aborts. */
export function sleep(milliseconds: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const wake = () => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", wake);
      resolve();
    };
    const timer = setTimeout(wake, milliseconds);
    signal?.addEventListener("abort", wake);
  });
}

/** A controller that also aborts when `signal` does. */
export function following(signal: AbortSignal | undefined): AbortController {
  const controller = new AbortController();
  const abort = () => controller.abort(signal?.reason);
  if (signal?.aborted) abort();
  signal?.addEventListener("abort", abort, { signal: controller.signal });
  return controller;
}
