// The call behind what is on the screen, as a command or a script.

import { address, hasKey } from "./api.js";
import { byId } from "./dom.js";
import { SAMPLE_PATH } from "./source.js";

/**
 * @import { Call } from "./api.js"
 * @import { Source } from "./series.js"
 */

/** @param {string} text */
const shell = (text) => `'${text.replaceAll("'", `'\\''`)}'`;
/** A JSON string is a Python string too. */
const python = (/** @type {string} */ text) => JSON.stringify(text);

/**
 * @param {Call} call
 * @param {Source} source
 */
export function asCurl({ route, query }, { file, isSample }) {
  // Escapes only what has to be, so that the formulas stay readable.
  const escaped = (/** @type {string} */ text) =>
    encodeURIComponent(text).replace(/%(2C|3A|3D|2F|24)/g, decodeURIComponent);
  const search = query.map(([name, value]) => `${name}=${escaped(value)}`).join("&");
  const lines = [
    isSample
      ? `curl -sS ${shell(address(SAMPLE_PATH).href)} | curl -sS --data-binary @-`
      : `curl -sS --data-binary ${shell(`@./${file.name}`)}`,
    "-H 'Accept: text/csv'",
    ...(hasKey() ? ['-H "Authorization: Bearer $BAROMETER_API_KEY"'] : []),
    shell(`${address(`v1/${route}`).href}?${search}`),
  ];
  return lines.join(" \\\n  ");
}

/**
 * @param {Call} call
 * @param {Source} source
 */
export function asPython({ route, query }, { file, isSample }) {
  const read = isSample
    ? `urlopen(${python(address(SAMPLE_PATH).href)})`
    : `open(${python(file.name)}, "rb")`;
  const headers = hasKey() ? ', {"Authorization": "Bearer " + os.environ["BAROMETER_API_KEY"]}' : "";
  return `import json${hasKey() ? "\nimport os" : ""}
from urllib.parse import urlencode
from urllib.request import Request, urlopen

with ${read} as file:
    bars = file.read()
query = [
${query.map(([name, value]) => `    (${python(name)}, ${python(value)}),`).join("\n")}
]
request = Request(${python(`${address(`v1/${route}`).href}?`)} + urlencode(query), bars${headers})
with urlopen(request) as reply:
    columns = json.load(reply)["columns"]  # as pandas.DataFrame takes them
for name, values in columns.items():
    print(name, values[-3:])
`;
}

/**
 * Shows the text too, since a page that is not on HTTPS or localhost has no clipboard.
 * @param {string} text
 * @param {Source} source
 */
export async function copy(text, { file, isSample }) {
  let title = "Copied.";
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    title = "Select this and copy it.";
  }
  byId("snippet-title", HTMLElement).textContent = isSample ? title : `${title} Run it beside ${file.name}.`;
  byId("snippet-text", HTMLElement).textContent = text;
  byId("snippet", HTMLDialogElement).showModal();
}
