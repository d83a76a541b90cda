// The editable list of formulas. The page's address holds them, so a reload or a link keeps them.

import { byId, element, prose } from "./dom.js";

const OPENING = ["bbands(20)", "ema(50)", "rsi(14)", "macd(12, 26, 9)"];

export class Formula {
  input = element("input", {
    ariaLabel: "Formula",
    placeholder: "Add one: close / sma(200) - 1",
    spellcheck: false,
    autocomplete: "off",
  });
  remover = element("button", { ariaLabel: "Remove", title: "Remove" }, "×");
  #swatch = element("span", { className: "swatch" });
  #underline = element("code", { className: "underline", ariaHidden: "true" });
  #problem = element("p", { className: "problem", role: "alert" });
  row = element(
    "li",
    { className: "formula" },
    this.#swatch,
    this.input,
    this.#underline,
    this.remover,
    this.#problem,
  );

  /** @param {string} text */
  constructor(text) {
    this.input.value = text;
    this.input.onscroll = () => (this.#underline.scrollLeft = this.input.scrollLeft);
  }

  get text() {
    return this.input.value.trim();
  }

  /** What its columns are called in a reply. */
  get name() {
    return /^(\w+)\s*=(?!=)/.exec(this.text)?.[1] ?? this.text;
  }

  /** @param {string} [colour] Of its first line on the chart. */
  showFine(colour) {
    this.#swatch.style.background = colour ? `var(--${colour})` : "";
    this.input.ariaInvalid = null;
    this.#underline.replaceChildren();
    this.#problem.replaceChildren();
  }

  /** @param {import("./api.js").Problem} problem */
  showProblem({ message, span }) {
    this.showFine();
    this.input.ariaInvalid = "true";
    // The underline shows the place better than these words do.
    this.#problem.append(...prose(message.replace(/ \(at character \d+ of `.*`\)$/, "")));
    if (!span) return;
    // Positions count code points from the first that was sent.
    const letters = [...this.input.value];
    const indent = letters.length - [...this.input.value.trimStart()].length;
    const [start, end] = [span.start + indent, span.end + indent];
    const fault = element("mark", {}, letters.slice(start, end).join("") || "\u00a0");
    this.#underline.append(letters.slice(0, start).join(""), fault, letters.slice(end).join(""));
    this.#underline.scrollLeft = this.input.scrollLeft;
  }
}

export class FormulaList {
  /** @type {Formula[]} The last is always blank, to be typed in. */
  #formulas = [];
  #list = byId("formulas", HTMLElement);
  #onChange;

  /** @param {(isTyping: boolean) => void} onChange */
  constructor(onChange) {
    this.#onChange = onChange;
    const saved = new URLSearchParams(location.hash.slice(1)).getAll("f");
    for (const text of [...(saved.length ? saved.filter(Boolean) : OPENING), ""]) this.#append(text);
  }

  get filled() {
    return this.#formulas.filter((formula) => formula.text);
  }

  /** @param {string} text */
  add(text) {
    const same = this.#formulas.find((formula) => formula.text === text);
    if (same) return same.input.focus();
    this.#formulas[this.#formulas.length - 1].input.value = text;
    this.#changed(false);
  }

  /** @param {string} text */
  #append(text) {
    const formula = new Formula(text);
    formula.input.oninput = () => {
      if (!formula.text) formula.showFine();
      this.#changed(true);
    };
    formula.input.onkeydown = (event) => {
      if (event.key === "Enter") this.#formulas.at(-1)?.input.focus();
    };
    formula.remover.onclick = () => {
      this.#formulas = this.#formulas.filter((other) => other !== formula);
      formula.row.remove();
      this.#changed(false);
    };
    this.#formulas.push(formula);
    this.#list.append(formula.row);
  }

  /** @param {boolean} isTyping */
  #changed(isTyping) {
    if (this.#formulas.at(-1)?.text) this.#append("");
    this.#onChange(isTyping);
    const saved = this.filled.map(({ text }) => `f=${encodeURIComponent(text.toWellFormed())}`);
    history.replaceState(null, "", `#${saved.join("&") || "f="}`);
  }
}
