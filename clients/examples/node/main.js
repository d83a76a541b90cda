// A compute, a sweep and a stream with @grpc/grpc-js. The stubs are made from proto/ as it starts.
// Usage: npm install && node main.js [HOST:PORT]

import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

import grpc from "@grpc/grpc-js";
import { loadSync } from "@grpc/proto-loader";

const proto = fileURLToPath(new URL("../../../proto", import.meta.url));
const definition = loadSync("barometer/v1/indicator_service.proto", { includeDirs: [proto], longs: Number });
const { IndicatorService } = grpc.loadPackageDefinition(definition).barometer.v1;
const client = new IndicatorService(process.argv[2] ?? "localhost:8750", grpc.credentials.createInsecure());

const closes = (values) => ({ columns: { columns: [{ name: "close", values }] } });
const column = (table, name) => table.columns.columns.find((each) => each.name === name);
const data = closes([10, 12, 11, 15]);

const compute = promisify(client.compute.bind(client));
const reply = await compute({ data, indicators: ["sma(2)"] });
console.log("compute:", ...column(reply.data, "sma(2)").values);

const grid = [{ name: "period", range: { start: 1, end: 3, step: 1 } }];
for await (const part of client.sweep({ data, indicator: "sma", grid, options: { summary: ["max"] } })) {
  // A part with no rows only reports progress.
  const { integers: periods = [] } = column(part.data, "period");
  periods.forEach((period, row) => console.log("sweep:", period, column(part.data, "value.max").values[row]));
}

const stream = client.stream();
stream.write({ open: { indicators: ["sma(2)"] } });
stream.write({ bars: data, tail: 1 });
stream.end({ bars: closes([17]) });
for await (const { values, error } of stream) {
  if (error) throw new Error(error.detail);
  if (values) console.log("stream:", ...column(values.data, "sma(2)").values);
}

await compute({ data, indicators: ["smaa(2)"] }).catch((error) => console.log("error:", error.details));
client.close();
