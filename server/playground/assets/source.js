// The panel that opens a file, and says how it was read.

import { address } from "./api.js";
import { byId, element, fields, latest, prose } from "./dom.js";
import { counted } from "./format.js";
import { Series } from "./series.js";

export const SAMPLE_PATH = "assets/sample.csv";

const KNOWN = ["symbol", "time", "open", "high", "low", "close", "volume"];

const picker = byId("file", HTMLInputElement);
const options = byId("read-options", HTMLFormElement);
const symbols = byId("symbol", HTMLSelectElement);
const problem = byId("file-problem", HTMLElement);
const facts = byId("file-facts", HTMLElement);

/** @param {(file: File) => void} open */
function acceptFiles(open) {
  byId("open", HTMLElement).onclick = () => picker.click();
  picker.onchange = () => {
    if (picker.files?.length) open(picker.files[0]);
    // Or choosing the same file again would not count as a change.
    picker.value = "";
  };
  const overlay = byId("drop", HTMLElement);
  document.ondragover = (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    overlay.hidden = false;
  };
  document.ondragleave = (event) => (overlay.hidden = !event.relatedTarget || overlay.hidden);
  document.ondrop = (event) => {
    overlay.hidden = true;
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    open(event.dataTransfer.files[0]);
  };
}

/** @param {Series | undefined} series */
function describe(series) {
  const readAs = Object.entries(series?.meta.columns ?? {}).sort(
    ([a], [b]) => KNOWN.indexOf(a) - KNOWN.indexOf(b),
  );
  const terms = readAs.flatMap(([known, own]) => [element("dt", {}, known), element("dd", {}, own)]);
  byId("read-as", HTMLElement).replaceChildren(...terms);
  facts.textContent = series ? `${series.isWhole ? "" : "The newest "}${counted(series.length, "bar")}` : "";
  if (series?.source.isSample) facts.append(", made up");
}

/**
 * Opens the sample, and then whatever the user gives.
 * @param {(series: Series | undefined) => void} onSeries Gets nothing while there is nothing to show.
 */
export function startSource(onSeries) {
  /** @type {File | undefined} */
  let chosen;
  /** @type {Series[]} */
  let all = [];

  const select = () => {
    describe(all[symbols.selectedIndex]);
    onSeries(all[symbols.selectedIndex]);
  };
  const show = (/** @type {Series[]} */ series) => {
    all = series;
    symbols.replaceChildren(...all.map(({ symbol }) => new Option(symbol)));
    symbols.hidden = all.length < 2;
    select();
  };
  const sample = async () => new File([await (await fetch(address(SAMPLE_PATH))).blob()], "sample.csv");
  const read = latest(
    async (signal) => {
      const file = chosen ?? (await sample());
      signal.throwIfAborted();
      byId("file-name", HTMLElement).textContent = file.name;
      facts.textContent = "Reading…";
      problem.replaceChildren();
      show(await Series.read({ file, isSample: !chosen, options: fields(options) }, signal));
    },
    (message) => {
      show([]);
      problem.replaceChildren(...prose(message));
      byId("reading", HTMLDetailsElement).open = true;
    },
  );

  acceptFiles((file) => {
    chosen = file;
    options.reset();
    read();
  });
  options.onchange = () => read();
  symbols.onchange = select;
  read();
}
