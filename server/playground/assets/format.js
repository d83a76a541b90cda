const ordinary = new Intl.NumberFormat("en", { maximumSignificantDigits: 6 });
const large = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 4 });

/** @param {number | null | undefined} value */
export function number(value) {
  if (value === null || value === undefined) return "–";
  if (value !== 0 && Math.abs(value) < 1e-9) return value.toExponential(2);
  return (Math.abs(value) < 1e6 ? ordinary : large).format(value);
}

/**
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {string} time RFC 3339, in UTC. */
export function instant(time) {
  return time.endsWith("T00:00:00Z") ? time.slice(0, 10) : `${time.slice(0, 10)} ${time.slice(11, -1)} UTC`;
}

/** @param {import("./api.js").Reply} reply */
export function timing({ meta, milliseconds }) {
  return `${Math.ceil(milliseconds)} ms there and back, on ${meta.backend}`;
}
