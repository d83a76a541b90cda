// Plotly, loaded beside the first requests and not before them.

import { address } from "./api.js";
import { colour, element } from "./dom.js";

/** @type {Promise<typeof import("plotly.js")>} */
export const plotly = new Promise((resolve, reject) => {
  const onload = () => resolve(Reflect.get(window, "Plotly"));
  document.head.append(element("script", { src: address("assets/plotly.js").href, onload, onerror: reject }));
});

/**
 * The layout that fills `box` and matches the page.
 * @param {HTMLElement} box
 */
export function pageLayout(box) {
  return {
    width: box.clientWidth,
    height: box.clientHeight,
    showlegend: false,
    paper_bgcolor: colour("page"),
    plot_bgcolor: colour("page"),
    font: { family: getComputedStyle(box).fontFamily, size: 11, color: colour("muted") },
  };
}

/**
 * Plotly reads tags in its labels.
 * @param {string} text
 */
export function plain(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll("%", "&#37;");
}
