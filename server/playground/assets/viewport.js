// Which bars are in view, and the gestures that change that. Bar `n` spans `n` to `n + 1`.

const FEWEST_BARS = 10;
const OPENING_PIXELS_PER_BAR = 6;

export class Viewport {
  start = 0;
  span = 1;
  #bars = 1;
  #width;

  /**
   * @param {HTMLElement} box
   * @param {() => number} width Of the part of `box` that bars are drawn in, in pixels.
   * @param {() => void} onMove
   */
  constructor(box, width, onMove) {
    this.#width = width;
    const move = (/** @type {number} */ start, span = this.span) => {
      this.#set(start, span);
      onMove();
    };
    const zoom = (/** @type {number} */ factor, /** @type {number} */ anchor) => {
      const span = this.#bounded(this.span * factor);
      move(this.start + (this.span - span) * anchor, span);
    };
    /** @param {WheelEvent} event */
    const onWheel = (event) => {
      event.preventDefault();
      const { deltaX, deltaY, clientX } = event;
      if (Math.abs(deltaX) > Math.abs(deltaY)) move(this.start + (deltaX / width()) * this.span);
      else zoom(Math.exp(deltaY / 500), Math.min(1, (clientX - box.getBoundingClientRect().left) / width()));
    };
    box.addEventListener("wheel", onWheel, { passive: false });
    box.addEventListener("pointerdown", (event) => box.setPointerCapture(event.pointerId));
    box.addEventListener("pointermove", ({ pointerId, movementX }) => {
      if (box.hasPointerCapture(pointerId)) move(this.start - (movementX / width()) * this.span);
    });
    box.addEventListener("dblclick", () => move(0, this.#bars));
    box.addEventListener("keydown", ({ key }) => {
      if (key === "ArrowLeft") move(this.start - this.span / 10);
      if (key === "ArrowRight") move(this.start + this.span / 10);
      if (key === "+" || key === "=") zoom(0.8, 1);
      if (key === "-") zoom(1.25, 1);
    });
  }

  /** @param {number} bars How many a new series has. Its newest come into view. */
  reset(bars) {
    this.#bars = bars;
    this.#set(bars, this.#width() / OPENING_PIXELS_PER_BAR);
  }

  /** @param {number} end The bar to end the view before. */
  follow(end) {
    this.#set(end - this.span, this.span);
  }

  /** @param {number} pixel */
  barAt(pixel) {
    return Math.floor(this.start + (pixel / this.#width()) * this.span);
  }

  /** @param {number} bar */
  pixelOf(bar) {
    return ((bar + 0.5 - this.start) / this.span) * this.#width();
  }

  /** @param {number} span */
  #bounded(span) {
    return Math.max(Math.min(span, this.#bars), FEWEST_BARS);
  }

  /**
   * @param {number} start
   * @param {number} span
   */
  #set(start, span) {
    this.span = this.#bounded(span);
    this.start = Math.max(Math.min(start, this.#bars - this.span), 0);
  }
}
