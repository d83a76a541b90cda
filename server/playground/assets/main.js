// Joins the parts of the playground.

import { listIndicators } from "./api.js";
import { showCatalogue } from "./catalogue.js";
import { Chart } from "./chart.js";
import { TYPING_PAUSE, byId, latest, prose, showWarnings } from "./dom.js";
import { counted, timing } from "./format.js";
import { FormulaList } from "./formulas.js";
import { replay } from "./replay.js";
import { computeCall } from "./series.js";
import { asCurl, asPython, copy } from "./snippets.js";
import { startSource } from "./source.js";
import { computeStudies } from "./studies.js";
import { Sweep } from "./sweep.js";

/** @type {import("./series.js").Series | undefined} */
let series;
/** @type {import("./studies.js").Study[]} */
let studies = [];
/** @type {AbortController | undefined} */
let replaying;

const chart = new Chart();
const sweep = new Sweep();
const formulas = new FormulaList((isTyping) => refresh(isTyping ? TYPING_PAUSE : 0));
const replayButton = byId("replay", HTMLButtonElement);
const sweepView = byId("sweep-view", HTMLElement);

/** @param {string} message */
function say(message, isProblem = false) {
  const status = byId("status", HTMLElement);
  status.replaceChildren(...prose(message));
  status.classList.toggle("problem", isProblem);
}

// Without the catalogue, formulas can still be typed.
const catalogue = listIndicators().catch(() => []);
catalogue.then((indicators) => showCatalogue(indicators, (text) => formulas.add(text)));

const refresh = latest(
  async (signal) => {
    const indicators = await catalogue;
    const result = series
      ? await computeStudies(series, formulas.filled, indicators, signal)
      : { studies: [] };
    signal.throwIfAborted();
    studies = result.studies;
    stopReplay();
    showWarnings(byId("warnings", HTMLElement), (result.reply ?? series)?.meta.warnings ?? []);
    say(result.reply ? `${counted(studies.length, "formula")}: ${timing(result.reply)}.` : "");
  },
  (message) => say(message, true),
);

function stopReplay() {
  replaying?.abort();
  replaying = undefined;
  replayButton.textContent = "Replay";
  chart.show(series, studies);
}

async function toggleReplay() {
  if (replaying || !series) {
    say("");
    return stopReplay();
  }
  const { signal } = (replaying = new AbortController());
  replayButton.textContent = "Stop";
  /** @type {Parameters<typeof replay>[2]} */
  const onValues = (streamed, bars) => {
    chart.show(series, streamed, bars);
    say(`Streaming over the WebSocket: ${counted(bars, "bar")}`);
  };
  try {
    say(await replay(series, studies, onValues, signal));
  } catch (error) {
    if (!signal.aborted) say(error instanceof Error ? error.message : String(error), true);
  }
  if (!signal.aborted) stopReplay();
}

/** @param {boolean} isSweep */
function showView(isSweep) {
  byId("chart-view", HTMLElement).hidden = replayButton.hidden = isSweep;
  sweepView.hidden = !isSweep;
  byId("show-chart", HTMLElement).ariaPressed = String(!isSweep);
  byId("show-sweep", HTMLElement).ariaPressed = String(isSweep);
  if (isSweep) sweep.show(series);
}

/** @param {typeof asCurl} write */
function copyCall(write) {
  if (!series) return;
  const { source } = series;
  const expressions = studies.length ? studies.map((study) => study.expression) : ["close"];
  copy(write(sweepView.hidden ? computeCall(source, expressions) : sweep.call(source), source), source);
}

replayButton.onclick = toggleReplay;
byId("show-chart", HTMLElement).onclick = () => showView(false);
byId("show-sweep", HTMLElement).onclick = () => showView(true);
byId("copy-curl", HTMLElement).onclick = () => copyCall(asCurl);
byId("copy-python", HTMLElement).onclick = () => copyCall(asPython);

startSource((opened) => {
  series = opened;
  studies = [];
  stopReplay();
  refresh();
  if (!sweepView.hidden) sweep.show(series);
});
