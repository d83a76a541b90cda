// Helpers for the page. Text from files, formulas and the server only ever becomes text nodes.

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} kind
 */
export function byId(id, kind) {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new TypeError(`#${id} is not a ${kind.name}`);
  return found;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/**
 * A message of the server, with what it has in backticks set as code.
 * @param {string} message
 */
export function prose(message) {
  return message.split("`").map((part, at) => (at % 2 ? element("code", {}, part) : part));
}

/**
 * @param {HTMLElement} list
 * @param {import("./api.js").Warning[]} warnings
 */
export function showWarnings(list, warnings) {
  const details = new Set(warnings.map((warning) => warning.detail));
  list.replaceChildren(...[...details].map((detail) => element("li", {}, ...prose(detail))));
}

/**
 * The fields of a form that are filled in.
 * @param {HTMLFormElement} form
 * @returns {import("./api.js").Query}
 */
export function fields(form) {
  return [...new FormData(form)].flatMap(([name, value]) =>
    typeof value === "string" && value.trim() ? [[name, value.trim()]] : [],
  );
}

/**
 * Runs `work` a moment after the last of several calls, and aborts the run before it.
 * @param {(signal: AbortSignal) => Promise<void>} work
 * @param {(message: string) => void} onFailure
 */
export function latest(work, onFailure) {
  let controller = new AbortController();
  return (delay = 0) => {
    controller.abort();
    const { signal } = (controller = new AbortController());
    setTimeout(async () => {
      try {
        if (!signal.aborted) await work(signal);
      } catch (error) {
        if (!signal.aborted) onFailure(error instanceof Error ? error.message : String(error));
      }
    }, delay);
  };
}

/** How long to wait for another keystroke, in milliseconds. */
export const TYPING_PAUSE = 200;

/** @param {string} name A colour of the style sheet, which follows the light or dark scheme. */
export function colour(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

/**
 * Calls `draw` when the element's size or the colour scheme changes.
 * @param {HTMLElement} target
 * @param {() => void} draw
 */
export function onNewLook(target, draw) {
  new ResizeObserver(draw).observe(target);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", draw);
}
