// Calls to the server that served this page.

import { byId } from "./dom.js";

/**
 * @typedef {[string, string][]} Query
 * @typedef {(number | null)[]} Values
 * @typedef {{ code: string, detail: string }} Warning
 * @typedef {{ backend: string, rows: number, warnings: Warning[], columns?: Record<string, string> }} Meta
 * @typedef {{ columns: Record<string, unknown[]>, meta: Meta, milliseconds: number }} Reply
 * @typedef {{ route: "compute" | "sweep", query: Query }} Call
 * @typedef {{ name: string, default: number | string }} Param
 * @typedef {object} Indicator
 * @property {string} name
 * @property {string} title
 * @property {string} family
 * @property {string} description
 * @property {boolean} overlay
 * @property {Param[]} params
 */

export class Problem extends Error {
  /** @param {{ detail: string, field?: string, span?: { start: number, end: number } }} json */
  constructor({ detail, field, span }) {
    super(detail);
    this.field = field ?? "";
    this.span = span;
  }
}

/** Kept for this page alone, and never stored. */
let key = "";
/** @type {Promise<boolean> | undefined} */
let asking;

export const hasKey = () => key !== "";

/** Resolves to whether a key was given. Calls that are refused together share one question. */
function askForKey() {
  return (asking ??= new Promise((resolve) => {
    const dialog = byId("key-dialog", HTMLDialogElement);
    byId("key-problem", HTMLElement).textContent = key && "The server does not know that key.";
    dialog.returnValue = "";
    dialog.onclose = () => {
      asking = undefined;
      if (dialog.returnValue) key = byId("key", HTMLInputElement).value;
      resolve(dialog.returnValue !== "");
    };
    dialog.showModal();
  }));
}

/**
 * Relative to the page, which a proxy may serve under a prefix.
 * @param {string} path
 * @param {Query} query
 */
export function address(path, query = []) {
  const url = new URL(path, document.baseURI);
  url.search = new URLSearchParams(query).toString();
  return url;
}

/**
 * @param {URL} url
 * @param {RequestInit} init
 * @returns {Promise<any>}
 */
async function request(url, init) {
  const [sentKey, start] = [key, performance.now()];
  const headers = new Headers(key ? { authorization: `Bearer ${key}` } : {});
  const response = await fetch(url, { ...init, headers }).catch(() => {
    throw new Problem({ detail: "The server did not answer, or the file has changed since it was opened." });
  });
  const milliseconds = performance.now() - start;
  if (response.status === 401 && (key !== sentKey || (await askForKey()))) return request(url, init);
  if (!response.headers.get("content-type")?.includes("json")) {
    throw new Problem({ detail: `The server answered with the status ${response.status}.` });
  }
  const json = await response.json();
  if (!response.ok) throw new Problem(json);
  return { ...json, milliseconds };
}

/** @returns {Promise<Indicator[]>} */
export async function listIndicators() {
  return (await request(address("v1/indicators"), {})).indicators;
}

/**
 * @param {Call} call
 * @param {Blob} body
 * @param {AbortSignal} signal
 * @returns {Promise<Reply>}
 */
export function post({ route, query }, body, signal) {
  return request(address(`v1/${route}`, query), { method: "POST", body, signal });
}

/**
 * Opens a WebSocket. The function returned sends one message and resolves to its answer.
 * @param {AbortSignal} signal Closes the socket.
 * @returns {Promise<(message: object) => Promise<any>>}
 */
export async function openStream(signal) {
  const url = address("v1/stream", key ? [["api_key", key]] : []);
  url.protocol = url.protocol.replace("http", "ws");
  const socket = new WebSocket(url);
  signal.addEventListener("abort", () => socket.close());
  const closed = () => new Problem({ detail: "The stream was closed." });
  /** @type {(event: "onopen" | "onmessage") => Promise<Event>} */
  const next = (event) =>
    new Promise((resolve, reject) => {
      socket[event] = resolve;
      socket.onclose = () => reject(closed());
    });
  await next("onopen");
  return async (message) => {
    if (socket.readyState !== WebSocket.OPEN) throw closed();
    socket.send(JSON.stringify(message));
    const answer = JSON.parse(/** @type {MessageEvent<string>} */ (await next("onmessage")).data);
    if (answer.error) throw new Problem(answer.error);
    return answer;
  };
}
