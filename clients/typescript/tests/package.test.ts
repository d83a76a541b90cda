// The package as users get it from `npm pack`: in Node, under the compiler, and in a browser.

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { readFile, writeFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { delimiter, join } from "node:path";
import { before, test } from "node:test";
import { promisify } from "node:util";

import { build } from "esbuild";
import { chromium } from "playwright-core";

import { PACKAGE, startServer, temporaryFolder } from "./support.js";

const run = promisify(execFile);
const project = await temporaryFolder();

const TOUR = `
import { Client, ta } from "barometer-client";

export async function tour(url: string, apiKey: string, interrupt: () => Promise<void>) {
  const client = new Client(url, { apiKey, retryFor: 120_000 });
  const close = Float64Array.of(1, 3, 6);
  const { columns, warnings } = await client.compute({ close }, ["m = " + ta.mom({ period: 1 }), "sma"]);
  const { rows } = await client.sweep({ close }, "mom", { period: [2] });
  const stream = await client.stream("mom(1)");
  await stream.bars({ close });
  await interrupt();
  const streamed = await stream.bars({ close: 10 });
  stream.close();
  const refusal = await new Client(url).stream("sma").catch((error) => error.code);
  const subscription = await client.subscribe("bars", "mom(1)");
  await client.publish("bars", { bars: { close } });
  for await (const values of subscription) {
    const results = [columns.m, rows[0].columns.value, streamed.columns["mom(1)"], values.columns["mom(1)"]];
    return [...results.map((result) => result.constructor.name + " " + result.join()), warnings[0].code, refusal];
  }
}

export function mistakes(client: Client) {
  // @ts-expect-error no such indicator
  ta.smaa();
  // @ts-expect-error no such parameter
  ta.sma({ length: 5 });
  // @ts-expect-error no such choice
  ta.ppo({ ma_type: "emma" });
  // @ts-expect-error no such output
  ta.aroon({ output: "sideways" });
  // @ts-expect-error no such parameter in a grid
  client.sweep({}, "sma", { length: [5] });
  // @ts-expect-error no such choice in a grid
  client.sweep({}, "ppo", { ma_type: ["emma"] });
}
`;
const SIGHTS = [
  "Float64Array NaN,2,3",
  "Float64Array NaN,NaN,5",
  "Float64Array 4",
  "Float64Array NaN,2,3",
  "NOT_ENOUGH_DATA",
  "UNAUTHENTICATED",
];

type Tour = (url: string, apiKey: string, interrupt: () => Promise<void>) => Promise<string[]>;

before(async () => {
  // `npm test` has just built it.
  const { stdout } = await run("npm", ["pack", "--ignore-scripts", "--pack-destination", project], {
    cwd: PACKAGE,
  });
  await writeFile(join(project, "package.json"), JSON.stringify({ type: "module" }));
  await run("npm", ["install", "--prefer-offline", "--no-audit", `./${stdout.trim()}`], { cwd: project });
  await writeFile(join(project, "tour.ts"), TOUR);
  const tsc = [
    join(PACKAGE, "node_modules/typescript/bin/tsc"),
    "--strict",
    "--module",
    "nodenext",
    "tour.ts",
  ];
  await run(process.execPath, tsc, { cwd: project }).catch((error: unknown) => {
    assert.fail((error as { stdout: string }).stdout);
  });
});

test("in Node", async (t) => {
  const server = await startServer(t, ["--api-keys", "secret"]);
  const { tour } = (await import(join(project, "tour.js"))) as { tour: Tour };
  const interrupt = () =>
    server.stop().then(async () => {
      await server.restart();
    });
  assert.deepEqual(await tour(server.url, "secret", interrupt), SIGHTS);
});

test("in Chromium, from another origin", async (t) => {
  const options = { bundle: true, write: false, globalName: "app" } as const;
  const [bundle] = (await build({ entryPoints: [join(project, "tour.js")], ...options })).outputFiles;
  const site = createServer((request, response) => {
    const isScript = request.url === "/app.js";
    response.setHeader("content-type", isScript ? "text/javascript" : "text/html");
    response.end(isScript ? bundle?.text : '<!doctype html><script src="/app.js"></script>');
  });
  await once(site.listen(0, "127.0.0.1"), "listening");
  t.after(() => site.close());
  const origin = `http://127.0.0.1:${(site.address() as AddressInfo).port}`;
  const server = await startServer(t, ["--api-keys", "secret", "--allow-origin", origin]);

  const candidates = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium"));
  const executablePath =
    process.env.CHROMIUM ?? candidates.find(existsSync) ?? assert.fail("chromium is not on PATH");
  const browser = await chromium.launch({ executablePath });
  t.after(() => browser.close());
  const page = await browser.newPage();
  await page.exposeFunction("interrupt", () =>
    server.stop("SIGTERM").then(async () => {
      await server.restart();
    }),
  );
  await page.goto(origin);
  assert.deepEqual(await page.evaluate(`app.tour("${server.url}", "secret", interrupt)`), SIGHTS);
});

test("the examples of the manual print what it says", async (t) => {
  const { url } = await startServer(t);
  const pages = ["README.md", "../../docs/clients.md"].map((page) => readFile(join(PACKAGE, page), "utf8"));
  const examples = [...(await Promise.all(pages)).join("").matchAll(/```js\n(.*?)```\s*```text\n(.*?)```/gs)];
  assert.ok(examples.length >= 2);
  for (const [, code = "", output] of examples) {
    await writeFile(join(project, "example.js"), code.replaceAll("http://localhost:8750", url));
    assert.equal((await run(process.execPath, ["example.js"], { cwd: project })).stdout, output);
  }
});
