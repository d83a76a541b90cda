import type { Catalogue } from "./catalogue.js";

type Arguments<Name extends keyof Catalogue> = Catalogue[Name]["params"] &
  Catalogue[Name]["inputs"] & {
    /** Only this output, in place of all. */
    output?: Catalogue[Name]["output"];
  };

export type Helper<Name extends keyof Catalogue> = (args?: Arguments<Name>) => string;

/** A function that spells a call of this indicator, with only the arguments that were given. */
export function helper<Name extends keyof Catalogue>(name: Name): Helper<Name> {
  return (args) => {
    if (typeof (args ?? {}) !== "object")
      throw new TypeError("name the arguments, as in ta.sma({ period: 20 })");
    const { output, ...named } = (args ?? {}) as Record<string, number | string | undefined>;
    const list = Object.entries(named).flatMap(([key, value]) =>
      value === undefined ? [] : `${key}=${value}`,
    );
    return `${name}(${list.join(", ")})${output === undefined ? "" : `.${output}`}`;
  };
}
