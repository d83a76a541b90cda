// Runs the real binary, named by BAROMETER_BIN, on free loopback ports.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import type { TestContext } from "node:test";
import { setTimeout } from "node:timers/promises";

export const PACKAGE = resolve(import.meta.dirname, "..");
const BINARY = process.env.BAROMETER_BIN ?? join(PACKAGE, "../../target/debug/barometer");
const ENVIRONMENT = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !name.startsWith("BAROMETER_")),
);

export interface Server {
  url: string;
  stop(signal?: NodeJS.Signals): Promise<void>;
  /** Starts another on the same port. */
  restart(): Promise<Server>;
  metric(name: string, label?: string): Promise<number>;
}

/** Starts a program for the length of a test, and waits for a line of its output. */
async function start(
  t: TestContext,
  program: string,
  args: string[],
  output: "stdout" | "stderr",
  line: RegExp,
) {
  const stdio =
    output === "stdout" ? (["ignore", "pipe", "ignore"] as const) : (["ignore", "ignore", "pipe"] as const);
  const child = spawn(program, args, { env: ENVIRONMENT, stdio: [...stdio] });
  await once(child, "spawn");
  const exited = once(child, "exit");
  const stop = async (signal: NodeJS.Signals = "SIGKILL") => {
    child.kill(signal);
    await exited;
  };
  t.after(() => stop());
  for await (const text of createInterface(child[output] as NodeJS.ReadableStream)) {
    const found = line.exec(text)?.[1];
    if (found) return { found, stop };
  }
  throw new Error(`${program} did not start`);
}

export async function startServer(
  t: TestContext,
  flags: string[] = [],
  address = "127.0.0.1:0",
): Promise<Server> {
  const { found: url, stop } = await start(
    t,
    BINARY,
    ["serve", "--listen", address, ...flags],
    "stdout",
    /(http:\S+)/,
  );
  return {
    url,
    stop,
    restart: () => startServer(t, flags, new URL(url).host),
    async metric(name, label = "") {
      const lines = (await (await fetch(`${url}/metrics`)).text()).split("\n");
      const matching = lines.filter((line) => line.startsWith(name) && line.includes(label));
      return matching.reduce((sum, line) => sum + Number(line.split(" ").at(-1)), 0);
    },
  };
}

export async function startNats(t: TestContext): Promise<string> {
  const args = ["-js", "-a", "127.0.0.1", "-p", "-1", "-sd", await temporaryFolder()];
  return `nats://${(await start(t, "nats-server", args, "stderr", /client connections on (\S+)/)).found}`;
}

export async function temporaryFolder(): Promise<string> {
  const folder = await mkdtemp(join(tmpdir(), "barometer-"));
  process.once("beforeExit", () => void rm(folder, { recursive: true, force: true }));
  return folder;
}

export async function until(condition: () => Promise<boolean>): Promise<void> {
  const deadline = Date.now() + 120_000;
  while (!(await condition())) {
    assert.ok(Date.now() < deadline, "it never happened");
    await setTimeout(20);
  }
}

/** Made-up closes with full mantissas. */
export function closes(length: number): Float64Array {
  return Float64Array.from({ length }, (_, bar) => 100 + 10 * Math.sin(bar / 7) + Math.cos(bar * bar));
}

/** What `mom(period)` must give. */
export function momentum(close: Float64Array, period = 1): Float64Array {
  return close.map((value, bar) => value - (close[bar - period] ?? NaN));
}
