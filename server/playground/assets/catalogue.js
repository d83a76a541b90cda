// The searchable list of indicators.

import { byId, element } from "./dom.js";

/** @import { Indicator } from "./api.js" */

/**
 * A call with its leading numbers spelt out, ready to be edited.
 * @param {Indicator} indicator
 */
export function defaultCall({ name, params }) {
  const firstChoice = params.findIndex((param) => typeof param.default !== "number");
  const numbers = params.slice(0, firstChoice < 0 ? params.length : firstChoice);
  return `${name}(${numbers.map((param) => param.default).join(", ")})`;
}

/**
 * The indicators that have every word of `text`, the closest first.
 * @param {Indicator[]} indicators
 * @param {string} text
 */
function matching(indicators, text) {
  const wanted = text.trim().toLowerCase();
  const words = wanted.split(/\s+/);
  const hasWords = (/** @type {string} */ about) => words.every((word) => about.toLowerCase().includes(word));
  /** @type {((indicator: Indicator) => boolean)[]} */
  const tests = [
    ({ name }) => name === wanted,
    ({ name }) => name.startsWith(wanted),
    ({ name, title }) => hasWords(`${name} ${title}`),
    ({ name, title, family, description }) => hasWords(`${name} ${title} ${family} ${description}`),
  ];
  return [...new Set(tests.flatMap((test) => indicators.filter(test)))];
}

/**
 * @param {Indicator[]} indicators
 * @param {(expression: string) => void} onPick
 */
export function showCatalogue(indicators, onPick) {
  const search = byId("search", HTMLInputElement);
  const list = byId("indicators", HTMLElement);
  const sorted = indicators.toSorted((a, b) => a.name.localeCompare(b.name));
  const item = (/** @type {Indicator} */ indicator) => {
    const { name, title, params, description } = indicator;
    const signature = `${name}(${params.map((param) => `${param.name}=${param.default}`).join(", ")})`;
    const button = element(
      "button",
      {
        title: `${signature}\n${description.replaceAll("`", "")}`,
        onclick: () => onPick(defaultCall(indicator)),
      },
      element("code", {}, name),
      element("span", { className: "muted" }, title),
    );
    return element("li", {}, button);
  };
  const show = () => {
    list.replaceChildren(...matching(sorted, search.value).map(item));
    if (!list.firstChild) list.append(element("li", { className: "muted" }, "Nothing matches."));
    list.scrollTop = 0;
  };
  search.placeholder = `Search ${indicators.length} indicators`;
  search.oninput = show;
  search.onkeydown = (event) => {
    if (event.key === "Enter") list.querySelector("button")?.click();
  };
  show();
}
