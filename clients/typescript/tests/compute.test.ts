import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";

import { BarometerError, Client, ta, type Table } from "barometer-client";

import { closes, momentum, PACKAGE, startServer, until } from "./support.js";

const close = Float64Array.of(1, 3, 6);

test("a million bars go as Float64Array and come back with every bit", async (t) => {
  const client = new Client((await startServer(t)).url);
  const long = closes(1_000_001).subarray(1);
  const result = await client.compute({ close: long }, ["mom(1)", "more = close + 1"]);
  assert.deepEqual(result, {
    columns: { "mom(1)": momentum(long), more: long.map((x) => x + 1) },
    warnings: [],
  });
});

test("tables of every shape, with times in the form that they came", async (t) => {
  const client = new Client((await startServer(t)).url);
  const days = ["2026-03-03T00:00:00.001Z", "2026-03-02T00:00:00.000Z", "2026-03-01T00:00:00.000Z"];
  const milliseconds = Float64Array.from(days, Date.parse);
  const nanoseconds = BigInt64Array.from(days, (day) => BigInt(Date.parse(day)) * 1_000_000n + 1n);
  for (const time of [days, days.map((day) => new Date(day)), milliseconds, nanoseconds]) {
    const result = await client.compute({ symbol: "ÅB €", time, close: Int32Array.of(6, 3, 1) }, "mom(1)", {
      tail: 2,
    });
    const expected = { symbol: ["ÅB €", "ÅB €"], time: time.slice(0, 2), warnings: [] };
    assert.deepEqual(result, { ...expected, columns: { "mom(1)": Float64Array.of(3, 2) } });
  }

  const records = [
    { desk: "a", close: 1, extra: {} },
    { desk: "b", close: "10" },
    { desk: "a" },
    { desk: "a", close: 4n },
  ];
  const grouped = await client.compute(records, "m = mom(1)", { groupBy: "desk", where: "m > 0" });
  assert.deepEqual([grouped.symbol, grouped.columns.m], [["a"], Float64Array.of(3)]);
  assert.ok(grouped.warnings.some(({ code }) => code === "MISSING_VALUES"));
  const numbered = await client.compute({ symbol: 7203, time: [1_772_323_200], close: [1] }, "sma(1)");
  assert.deepEqual([numbered.symbol, numbered.time], [["7203"], Float64Array.of(1_772_323_200)]);
  const none = await client.compute({ close }, "m = mom(1)", { where: "m < 0" });
  assert.deepEqual(none.columns, { m: new Float64Array() });
});

test("sweeps, whole and summarised", async (t) => {
  const client = new Client((await startServer(t)).url);
  // Long enough for several batches.
  const long = closes(100_000);
  const { rows } = await client.sweep({ close: long }, "mom", { period: { start: 1, end: 13, step: 2 } });
  const periods = [1, 3, 5, 7, 9, 11, 13];
  assert.deepEqual(
    rows,
    periods.map((period) => ({
      params: { period },
      columns: { value: momentum(long, period) },
      summary: {},
    })),
  );

  const grid = { n: [1, 5], k: Float64Array.of(0.5, 1e21) };
  const options = { summary: ["last", "count"], sortBy: "-value.last", top: 3 } as const;
  const ranked = await client.sweep({ symbol: "A", close }, "mom($n) * $k", grid, options);
  assert.deepEqual(
    ranked.rows.map(({ symbol, params, summary }) => [symbol, params, summary["value.last"]]),
    [
      ["A", { n: 1, k: 1e21 }, 3e21],
      ["A", { n: 1, k: 0.5 }, 1.5],
      ["A", { n: 5, k: 0.5 }, NaN],
    ],
  );
  const choices = await client.sweep(
    { close: long },
    "ppo",
    { ma_type: ["wma", "ema"], fast_period: 3 },
    { tail: 1 },
  );
  assert.deepEqual(
    choices.rows.map(({ params }) => params.ma_type),
    ["wma", "ema"],
  );
});

test("every helper spells a call that the server takes", async (t) => {
  const client = new Client((await startServer(t)).url);
  const [header = [], ...lines] = (await readFile(join(PACKAGE, "../../samples/bars.csv"), "utf8"))
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  const bars = Object.fromEntries(header.map((name, at) => [name, lines.map((cells) => cells[at])]));
  const catalogue = await client.indicators();
  assert.deepEqual(Object.keys(ta), catalogue.map(({ name }) => name).sort());
  for (const { name, params } of catalogue) {
    const helper = ta[name as keyof typeof ta];
    const spelt = helper(Object.fromEntries(params.map((param) => [param.name, param.default])));
    assert.deepEqual(
      await client.compute(bars, `x = ${spelt}`),
      await client.compute(bars, `x = ${helper()}`),
    );
  }
  assert.equal(ta.aroon({ length: 5, output: "up" }), "aroon(length=5).up");
  assert.equal(ta.sma({ source: ta.mom(), period: undefined }), "sma(source=mom())");
});

test("errors have a code and a place", async (t) => {
  const client = new Client((await startServer(t, ["--max-body", "1MB"])).url);
  await assert.rejects(client.compute({ close }, ["sma", "1 + smaa(2)"]), (error) => {
    assert.ok(error instanceof BarometerError && error.message.includes("did you mean `sma`"));
    assert.deepEqual(
      [error.code, error.field, error.span],
      ["UNKNOWN_INDICATOR", "indicators[1]", { start: 4, end: 8 }],
    );
    return true;
  });
  const refusals: [Table, string][] = [
    [{ close, high: [1] }, "LENGTH_MISMATCH"],
    [[], "EMPTY_INPUT"],
    [{ close: ["1", "soon"] }, "INVALID_DATA"],
    [{ close, time: [new Date(0), new Date(NaN), new Date(2)] }, "INVALID_DATA"],
    [{ close }, "NOT_ENOUGH_DATA"],
    [{ close: new Float64Array(2_000_000) }, "LIMIT_EXCEEDED"],
  ];
  for (const [table, code] of refusals)
    await assert.rejects(client.compute(table, "sma", { strict: true }), { code });
  await assert.rejects(client.compute([[1, 2]], "sma"), TypeError);
  await assert.rejects(client.sweep({ close }, "sma", { period: closes(10_000) }), {
    code: "LIMIT_EXCEEDED",
  });
});

test("a key goes with every kind of call", async (t) => {
  const { url } = await startServer(t, ["--api-keys", "a+b&c"]);
  const calls = (client: Client) => [
    client.compute({ close }, "sma"),
    client.stream("sma").then((stream) => stream.close()),
    client.subscribe("feed", "sma").then((subscription) => subscription.close()),
  ];
  await Promise.all(calls(new Client(url, { apiKey: "a+b&c" })));
  await Promise.all(calls(new Client(url)).map((call) => assert.rejects(call, { code: "UNAUTHENTICATED" })));
});

test("OVERLOADED is retried, and a signal stops the server's work", async (t) => {
  const server = await startServer(t, ["--max-sweeps", "1", "--threads", "1", "--max-large-queue", "1h"]);
  const sweep = (retryFor: number) =>
    new Client(server.url, { retryFor }).sweep({ close }, "mom", { period: [1] });
  const refusals = () => server.metric("barometer_errors_total", "OVERLOADED");

  const hog = new AbortController();
  const endless = { period: { start: 1, end: 90_000 } };
  const options = { summary: ["mean"], signal: hog.signal } as const;
  const hogging = new Client(server.url).sweep({ close: closes(2_000_000) }, "sma", endless, options);
  await until(async () => (await server.metric("barometer_sweeps_open")) === 1);
  await assert.rejects(sweep(0), { code: "OVERLOADED", retryAfter: 1000 });
  const patient = sweep(120_000);
  await until(async () => (await refusals()) > 1);
  hog.abort();
  await assert.rejects(hogging, { name: "AbortError" });
  assert.deepEqual((await patient).rows[0]?.columns.value, momentum(close));
});

test("a wrong address fails without retries, but a restart is waited for", async (t) => {
  const server = await startServer(t);
  const [known, fresh] = [0, 1].map(() => new Client(server.url, { retryFor: Infinity })) as [Client, Client];
  await known.compute({ close }, "mom(1)");
  await server.stop();
  const calls = [fresh.compute({ close }, "sma"), fresh.stream("sma"), fresh.subscribe("feed", "sma")];
  await Promise.all(calls.map((call) => assert.rejects(call, { code: "UNAVAILABLE" })));
  const [result] = await Promise.all([known.compute({ close }, "mom(1)"), server.restart()]);
  assert.deepEqual(result.columns["mom(1)"], momentum(close));
});
