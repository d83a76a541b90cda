export { ta, type Catalogue } from "./catalogue.js";
export { Client } from "./client.js";
export { BarometerError, type ErrorCode } from "./error.js";
export type { Stream } from "./stream.js";
export type { Subscription } from "./subscription.js";
export type * from "./types.js";
