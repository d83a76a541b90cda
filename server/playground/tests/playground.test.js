// All prices here are made up. The tests share one page, since Plotly is slow to load.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, afterEach, test } from "node:test";
import { drawn, drop, openPage, setFormulas, shown, startBrowser, startServer } from "./harness.js";

const SAMPLE = readFileSync(new URL("../../../samples/bars.csv", import.meta.url), "utf8");
const CLOSES = SAMPLE.trim()
  .split("\n")
  .slice(1)
  .map((line) => Number(line.split(",")[4]));

const folder = mkdtempSync(join(tmpdir(), "playground-"));
const browser = await startBrowser();
const server = await startServer();
after(async () => {
  server.stop();
  await browser.close();
  rmSync(folder, { recursive: true });
});
const { page, check } = await openPage(browser, server.url);
afterEach(check);

const paneTitles = () =>
  page.$$eval(".legend", (panes) =>
    panes.map((pane) => [...pane.querySelectorAll("p > span:first-child")].map((name) => name.textContent)),
  );

/**
 * Clicks a button, and runs what it put on the clipboard.
 * @param {"curl" | "Python"} language
 */
async function copyAndRun(language, on = page) {
  await on.getByRole("button", { name: `Copy as ${language}` }).click();
  await on.getByRole("button", { name: "Close", exact: true }).click();
  const text = await on.evaluate(() => navigator.clipboard.readText());
  const env = { ...process.env, no_proxy: "127.0.0.1", BAROMETER_API_KEY: "made-up-key" };
  return execFileSync(language === "curl" ? "sh" : "python3", ["-c", text], { cwd: folder, env }).toString();
}

test("opens on candles of the sample, with overlays on them and oscillators below", async () => {
  await shown(page, ".legend", "rsi(14)");
  assert.deepEqual(await paneTitles(), [["bbands(20)", "ema(50)"], ["rsi(14)"], ["macd(12, 26, 9)"]]);
  const { close } = (await drawn(page)).find((trace) => trace.type === "candlestick");
  assert.deepEqual(close, CLOSES.slice(-close.length));
  assert.equal(await page.locator("#plot path.box").count(), close.length);
  await shown(page, "#file-facts", "500 bars, made up");
});

test("a replay over the WebSocket gives the values of the whole file", async () => {
  const socket = page.waitForEvent("websocket");
  await page.getByRole("button", { name: "Replay" }).click();
  assert.match((await socket).url(), /v1\/stream$/);
  await shown(page, "#status", "Streamed 500 bars: every value equals");
});

test("zooming out shows the first bar, and the legend follows the pointer", async () => {
  await page.locator("#chart").dblclick();
  await page.locator("#chart").hover({ position: { x: 0, y: 200 } });
  await shown(page, ".legend", new RegExp(`2024-01-01.*C ${CLOSES[0]}`));
  await page.mouse.move(0, 0);
});

test("the catalogue is searched by title, and adds what is picked", async () => {
  await page.locator("#search").fill("average DIRECTIONAL index");
  await page.locator("#search").press("Enter");
  await shown(page, ".legend", "adx(14)");
  await page.reload();
  await shown(page, ".legend", "adx(14)");
});

test("every indicator of the catalogue can be added as it is offered", async () => {
  const failures = await page.evaluate(
    async (modules) => {
      const [{ defaultCall }, { listIndicators }] = await Promise.all(modules.map((path) => import(path)));
      const body = await (await fetch("assets/sample.csv")).text();
      const query = new URLSearchParams({ tail: "1" });
      for (const indicator of await listIndicators()) query.append("indicator", defaultCall(indicator));
      return (await (await fetch(`v1/compute?${query}`, { method: "POST", body })).json()).detail;
    },
    ["/assets/catalogue.js", "/assets/api.js"],
  );
  assert.equal(failures, undefined);
});

test("a fault is underlined in its formula, and the others are still drawn", async () => {
  await setFormulas(
    page,
    "fast = ema(10)",
    "  fast / smma_(3)",
    "fast + 2 * atr(14)",
    "sma(rsi(14), 5)",
    "close > fast",
  );
  await shown(page, ".legend", "close > fast");
  const faulty = page.locator(".formula", { has: page.locator("[aria-invalid=true]") });
  assert.equal(await faulty.locator("mark").textContent(), "smma_");
  assert.match(await faulty.locator(".problem").innerText(), /smma_/);
  assert.deepEqual(await paneTitles(), [
    ["fast", "fast + 2 * atr(14)"],
    ["sma(rsi(14), 5)"],
    ["close > fast"],
  ]);
  await faulty.locator("input").fill("fast / sma(3)");
  await shown(page, ".legend", "fast / sma(3)");
  assert.equal(await faulty.count(), 0);
});

test("the copied calls work on the sample", async () => {
  await setFormulas(page, "x = close + 1");
  await shown(page, ".legend", /x292\.58/);
  assert.match(await copyAndRun("curl"), /^time,x\n2024-01-01T00:00:00Z,100\.91\n/);
  assert.match(await copyAndRun("Python"), /x \[.*, 292\.58\]/);
});

test("a sweep of two parameters is a heat map", async () => {
  await page.getByRole("button", { name: "Sweep" }).click();
  await shown(page, "#sweep-status", "1,288 combinations");
  await page.locator("[name=indicator]").fill("close[$lag] * $times");
  await page.locator("[name=across]").fill("lag=1:3:1");
  await page.locator("[name=summary]").selectOption("last");
  await page.locator("[name=up]").fill("times=2,1");
  await shown(page, "#sweep-status", /^6 combinations.*at lag=1, times=2/);
  const [map] = await drawn(page, "#heat-map");
  const lagged = CLOSES.slice(-4, -1).reverse();
  assert.deepEqual(
    [map.x, map.y],
    [
      [1, 2, 3],
      [1, 2],
    ],
  );
  assert.deepEqual(map.z, [lagged, lagged.map((close) => close * 2)]);
  assert.match(await copyAndRun("curl"), /^lag,times,value.last\n1,2,601.8\n/);
  await page.locator("[name=up]").fill("nothing=1,2");
  await shown(page, "#sweep-problem", /nothing|times/);
  await page.getByRole("button", { name: "Chart", exact: true }).click();
});

test("a dropped file is read by the server, which asks what it cannot tell", async () => {
  const name = "it's <b>mine, $(exit 1).csv";
  const text = `Ticker;Datum;Schluss;Spread
<img src=x>;03/02/2026;12,5;3
<img src=x>;02/02/2026;11,0;2
B;02/02/2026;7,25;1\n`;
  writeFileSync(join(folder, name), text);
  await setFormulas(page, 'x = mom(1) + "Spread"');
  await drop(page, name, text);
  await shown(page, "#file-problem", "date_order");
  await page.locator("[name=date_order]").selectOption("dmy");
  await shown(page, ".legend", /x4\.5/);
  await shown(page, ".legend", "<img src=x> 2026-02-03");
  await shown(page, "#read-as", "Schluss");
  assert.equal(await page.locator("#file-name").innerText(), name);
  assert.deepEqual((await drawn(page))[0].y, [11, 12.5]);

  await page.getByRole("button", { name: "Replay" }).click();
  await shown(page, "#status", "Streamed 2 bars: every value equals");
  assert.match(await copyAndRun("curl"), /2026-02-03T00:00:00Z,4\.5\n/);
  assert.match(await copyAndRun("Python"), /x \[4\.5, None, None\]/);
  await page.locator("#symbol").selectOption("B");
  await shown(page, ".legend", /B 2026-02-02.*C 7\.25/);
});

test("a long file is cut to its newest bars, and merged to fit the screen", async () => {
  await setFormulas(page);
  const closes = Array.from({ length: 100_500 }, (_, bar) => bar + 1);
  await page.locator("#file").setInputFiles({
    name: "long.json",
    mimeType: "application/json",
    buffer: Buffer.from(JSON.stringify({ close: closes })),
  });
  await shown(page, "#file-facts", "The newest 100,000 bars");
  await page.locator("#chart").dblclick();
  await page.locator("#chart").hover({ position: { x: 0, y: 200 } });
  await shown(page, ".legend", /^Bar 1C 501$/);
  const [{ y }] = await drawn(page);
  assert.ok(y.length < 500 && y[0] < 1000 && y.at(-1) === 100_500);
});

test("a server with keys is asked with one, which no copied call reveals", async (context) => {
  const guarded = await startServer("--api-keys", "made-up-key");
  context.after(guarded.stop);
  const { page, check } = await openPage(browser, `${guarded.url}/#f=sma(2)`);
  for (const key of ["wrong", "made-up-key"]) {
    if (key !== "wrong") await shown(page, "#key-problem", "does not know");
    await page.locator("#key").fill(key);
    await page.locator("#key").press("Enter");
  }
  await shown(page, ".legend", "sma(2)");
  assert.match(await copyAndRun("curl", page), /^time,sma\(2\)\n/);
  assert.match(await copyAndRun("Python", page), /sma\(2\) \[/);
  assert.doesNotMatch((await page.locator("#snippet-text").textContent()) ?? "", /made-up-key/);
  await page.getByRole("button", { name: "Replay" }).click();
  await shown(page, "#status", /Stream(ing|ed) .*\d bars?/);
  check();
});

test("assets are cached by their tag, and unpacked for a client without gzip", async () => {
  const url = `${server.url}/assets/plotly.js`;
  const plain = await fetch(url, { headers: { "accept-encoding": "identity" } });
  assert.equal(plain.headers.get("content-encoding"), null);
  assert.equal(await plain.text(), await (await fetch(url)).text());
  const again = await fetch(url, { headers: { "if-none-match": plain.headers.get("etag") ?? "" } });
  assert.equal(again.status, 304);
});
