// The real binary, named by BAROMETER_BIN, in a real Chromium: CHROMIUM, or `chromium` on PATH.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { tmpdir } from "node:os";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

/** @import { Browser, BrowserContextOptions, Page } from "playwright-core" */

const BINARY =
  process.env.BAROMETER_BIN ?? fileURLToPath(new URL("../../../target/debug/barometer", import.meta.url));

/** @param {string[]} flags */
export async function startServer(...flags) {
  // Away from the checkout, so that the page can only come from inside the binary.
  const server = spawn(BINARY, ["serve", "--listen", "127.0.0.1:0", "--log", "error", ...flags], {
    cwd: tmpdir(),
    stdio: ["ignore", "pipe", "inherit"],
  });
  for await (const line of createInterface(server.stdout)) {
    return { url: line.slice(line.indexOf("http")), stop: () => server.kill("SIGKILL") };
  }
  throw new Error("the server did not start");
}

export function startBrowser() {
  const executablePath = process.env.CHROMIUM ?? execFileSync("which", ["chromium"]).toString().trim();
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic", "--no-proxy-server"] });
}

/**
 * `check` fails if the page threw, broke its security policy or asked another host for anything.
 * @param {Browser} browser
 * @param {string} url
 * @param {BrowserContextOptions} options
 */
export async function openPage(browser, url, options = {}) {
  const permissions = ["clipboard-read", "clipboard-write"];
  const page = await browser.newPage({ viewport: { width: 1280, height: 760 }, permissions, ...options });
  /** @type {string[]} */
  const faults = [];
  page.setDefaultTimeout(45_000);
  page.on("pageerror", (error) => faults.push(String(error.stack)));
  page.on("console", (message) => {
    if (message.type() === "error" && !/status of 40[01]/.test(message.text())) faults.push(message.text());
  });
  page.on("request", (request) => {
    if (!request.url().startsWith("data:") && new URL(request.url()).host !== new URL(url).host) {
      faults.push(request.url());
    }
  });
  await page.goto(url);
  return { page, check: () => assert.deepEqual(faults, []) };
}

/**
 * Waits for an element that has the text.
 * @param {Page} page
 * @param {string} selector
 * @param {string | RegExp} hasText
 */
export function shown(page, selector, hasText) {
  return page.locator(selector, { hasText }).first().waitFor();
}

/**
 * What Plotly was given to draw.
 * @param {Page} page
 * @returns {Promise<any[]>}
 */
export function drawn(page, selector = "#plot") {
  return page.locator(selector).evaluate((plot) => Reflect.get(plot, "data"));
}

/**
 * @param {Page} page
 * @param {string} name
 * @param {string} text
 */
export async function drop(page, name, text) {
  const dataTransfer = await page.evaluateHandle(
    ([name, text]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([text], name));
      return transfer;
    },
    [name, text],
  );
  await page.dispatchEvent("body", "drop", { dataTransfer });
}

/**
 * @param {Page} page
 * @param {string[]} formulas
 */
export async function setFormulas(page, ...formulas) {
  const rows = page.locator(".formula");
  while ((await rows.count()) > 1) await rows.first().locator("button").dispatchEvent("click");
  for (const formula of formulas) await rows.last().locator("input").fill(formula);
}
