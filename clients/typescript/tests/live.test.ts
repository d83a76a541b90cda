import assert from "node:assert/strict";
import { test } from "node:test";

import { Client, type LiveValues, type Subscription } from "barometer-client";

import { closes, momentum, startNats, startServer, until } from "./support.js";

function joined(answers: LiveValues[], name: string): Float64Array {
  return Float64Array.from(answers.flatMap(({ columns }) => [...(columns[name] ?? [])]));
}

async function next(subscription: Subscription): Promise<LiveValues> {
  return (await subscription[Symbol.asyncIterator]().next()).value ?? assert.fail("the subscription ended");
}

test("a stream of bars and ticks", async (t) => {
  const server = await startServer(t);
  const stream = await new Client(server.url).stream("mom(1)", { interval: "1m", groupBy: "desk" });
  assert.deepEqual([stream.inputs, stream.outputs], [["close"], ["mom(1)"]]);
  const start = Date.UTC(2026, 2, 2);
  const history = {
    desk: "A",
    time: [new Date(start - 60_000), new Date(start)],
    close: Float64Array.of(1, 3),
  };
  assert.deepEqual(await stream.bars(history, { tail: 1 }), {
    symbol: ["A"],
    time: Float64Array.of(start),
    closed: [true],
    columns: { "mom(1)": Float64Array.of(2) },
    warnings: [],
  });
  await assert.rejects(stream.bars({ desk: "A", open: 1 }), { code: "MISSING_COLUMN" });
  const tick = await stream.ticks({
    desk: "A",
    time: BigInt(start + 61_000) * 1_000_000n,
    price: 7,
    size: 2,
  });
  assert.deepEqual([tick.closed, tick.columns.volume?.[0], tick.columns["mom(1)"]?.[0]], [[false], 2, 4]);

  stream.close();
  await assert.rejects(stream.bars(history), /closed/);
  await until(async () => (await server.metric("barometer_streams_open")) === 0);
});

test("a snapshot goes on elsewhere, and a message over the limit does not end a stream", async (t) => {
  const client = new Client((await startServer(t, ["--max-websocket-message", "10kB"])).url);
  await assert.rejects(client.stream("emma"), { code: "UNKNOWN_INDICATOR" });
  const first = await client.stream("mom(1)");
  await first.bars({ close: 1 });
  await assert.rejects(first.bars({ close: closes(1000) }), { code: "LIMIT_EXCEEDED" });
  const second = await client.stream("mom(1)", { state: await first.snapshot() });
  assert.deepEqual((await second.bars({ close: 4 })).columns["mom(1)"], Float64Array.of(3));
  first.close();
  second.close();
});

for (const signal of ["SIGTERM", "SIGKILL"] as const) {
  test(`a stream goes on after ${signal}, with messages sent ahead`, async (t) => {
    let server = await startServer(t);
    const client = new Client(server.url, { retryFor: 120_000 });
    const stream = await client.stream("ema(5)");
    // These have no times, so a bar that was lost or sent twice would change every later value.
    const close = closes(1300);
    const answers = [...close].map((value) => stream.bars({ close: value }));
    for (const bar of [50, 1200]) {
      await answers[bar];
      await server.stop(signal);
      server = await server.restart();
    }
    const expected = (await client.compute({ close }, "ema(5)")).columns["ema(5)"];
    assert.deepEqual(joined(await Promise.all(answers), "ema(5)"), expected);
    assert.ok(
      (await server.metric("barometer_bars_total", "stream")) < close.length,
      "it replayed everything",
    );
    stream.close();
  });

  test(`a subscription gets every bar once after ${signal}`, async (t) => {
    const flags = ["--nats", await startNats(t)];
    const [doomed, steady] = await Promise.all([startServer(t, flags), startServer(t, flags)]);
    const subscription = await new Client(doomed.url, { retryFor: 120_000 }).subscribe("bars", "mom(1)");
    const publisher = new Client(steady.url);
    const [close, received] = [closes(90), [] as LiveValues[]];
    let server = doomed;
    for (const start of [0, 30, 60]) {
      if (start !== 30) await server.stop(signal);
      await publisher.publish("bars", { bars: { close: close.subarray(start, start + 30) } });
      if (start !== 30) server = await server.restart();
      received.push(await next(subscription));
    }
    assert.deepEqual(joined(received, "mom(1)"), momentum(close));
    subscription.close();
  });
}

test("past rows come whole, and a position goes on after them", async (t) => {
  const client = new Client((await startServer(t)).url);
  const close = closes(5001);
  const publish = (part: Float64Array) =>
    client.publish("bars", { bars: { symbol: "É", close: part } }, { id: "é" });
  assert.equal((await publish(close.subarray(0, 5000))).rows, 5000);
  const options = { tail: 4500, symbols: ["É"] };
  const first = await client.subscribe("bars", "mom(1)", options);
  assert.deepEqual((await next(first)).columns["mom(1)"], momentum(close).subarray(500, 5000));
  first.close();

  assert.equal((await publish(close.subarray(5000))).duplicate, false);
  assert.equal((await publish(close.subarray(5000))).duplicate, true);
  const second = await client.subscribe("bars", "mom(1)", { ...options, position: first.position });
  assert.deepEqual((await next(second)).columns["mom(1)"], momentum(close).subarray(5000));
  await client.deleteFeed("bars");
  await assert.rejects(next(second), { code: "NOT_FOUND" });
  await assert.rejects(client.subscribe("bars", "mom(1)", { position: second.position }), {
    code: "HISTORY_LOST",
  });
});

test("leaving the loop, closing and aborting each free the subscription", async (t) => {
  const server = await startServer(t);
  const client = new Client(server.url);
  const left = await client.subscribe("ticks", "hl2", { interval: "1m", emit: "close", where: "close > 11" });
  const time = [0, 1, 2].map((minute) => new Date(Date.UTC(2026, 2, 2, 9, minute)));
  await client.publish("ticks", { ticks: { time, price: [10, 12, 11] } });
  for await (const alert of left) {
    assert.deepEqual([alert.time?.[0], alert.columns.close], [time[1]?.getTime(), Float64Array.of(12)]);
    break;
  }
  const controller = new AbortController();
  const closed = await client.subscribe("quiet", "sma");
  const aborted = await client.subscribe("quiet", "sma", { signal: controller.signal });
  const waits = [closed, aborted].map((subscription) => subscription[Symbol.asyncIterator]().next());
  closed.close();
  controller.abort();
  assert.deepEqual(
    (await Promise.all(waits)).map(({ done }) => done),
    [true, true],
  );
  await until(async () => (await server.metric("barometer_feed_subscribers")) === 0);
});
