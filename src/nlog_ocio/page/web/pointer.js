/** @file Input on the picture: pointing at it, dragging the wipe, and picking a grey by pointer or keys. */
import { element, inputElement } from "./dom.js";
import { clampToUnit } from "./maths.js";
/** @import { Point } from "./viewer.js" */

/**
 * @typedef {object} PointerHandlers
 * @property {() => void} onWipe Called when a drag has moved the wipe's slider.
 * @property {(point: Point) => void} onPick Called when the user picks a point as grey.
 * @property {(point: Point) => void} onMove Called when the point to read out has changed.
 */

const ARROW_DIRECTIONS = new Map([
  ["ArrowLeft", { x: -1, y: 0 }],
  ["ArrowRight", { x: 1, y: 0 }],
  ["ArrowUp", { x: 0, y: -1 }],
  ["ArrowDown", { x: 0, y: 1 }],
]);
// An arrow key moves the cursor by these fractions of the picture.
const ARROW_STEP = 0.01;
const SHIFT_ARROW_STEP = 0.1;

/** Tracks the point that the user indicates on the picture. */
export class PicturePointer {
  #handlers;
  #frame = element("frame");
  #cursor = element("cursor");
  #pickButton = element("pick");
  #point = { x: 0.5, y: 0.5 };
  #isPicking = false;
  #isDraggingWipe = false;

  /**
   * Keep the handlers. Nothing happens until `listen` is called.
   * @param {PointerHandlers} handlers
   */
  constructor(handlers) {
    this.#handlers = handlers;
  }

  /** Start listening to the picture and to the button that picks a grey. */
  listen() {
    this.#frame.onpointerdown = (event) => this.#handlePress(event);
    this.#frame.onpointermove = (event) => this.#followPointer(event);
    this.#frame.onlostpointercapture = () => {
      this.#isDraggingWipe = false;
    };
    this.#pickButton.onclick = () => this.#setPicking(!this.#isPicking);
    this.#pickButton.onkeydown = (event) => this.#handleKey(event);
  }

  /**
   * Pick the pressed point while picking, and otherwise start to drag the wipe.
   * @param {PointerEvent} event
   */
  #handlePress(event) {
    this.#isDraggingWipe = !this.#isPicking;
    this.#frame.setPointerCapture(event.pointerId);
    this.#followPointer(event);
    if (this.#isPicking) {
      this.#pick();
    }
  }

  /**
   * Move the point to the pointer, and the wipe with it during a drag.
   * @param {PointerEvent} event
   */
  #followPointer(event) {
    const box = this.#frame.getBoundingClientRect();
    this.#moveTo({ x: (event.clientX - box.left) / box.width, y: (event.clientY - box.top) / box.height });
    if (this.#isDraggingWipe) {
      inputElement("wipe").value = String(this.#point.x);
      this.#handlers.onWipe();
    }
  }

  /**
   * While picking, let the arrow keys move the cursor, Enter pick, and Escape cancel.
   * @param {KeyboardEvent} event
   */
  #handleKey(event) {
    if (!this.#isPicking) {
      return;
    }
    const direction = ARROW_DIRECTIONS.get(event.key);
    if (direction) {
      event.preventDefault();
      const step = event.shiftKey ? SHIFT_ARROW_STEP : ARROW_STEP;
      this.#moveTo({ x: this.#point.x + direction.x * step, y: this.#point.y + direction.y * step });
    } else if (event.key === "Enter") {
      event.preventDefault();
      this.#pick();
    } else if (event.key === "Escape") {
      event.preventDefault();
      this.#setPicking(false);
    }
  }

  /**
   * Enter or leave the mode in which a click picks a grey.
   * @param {boolean} isPicking
   */
  #setPicking(isPicking) {
    this.#isPicking = isPicking;
    this.#pickButton.setAttribute("aria-pressed", String(isPicking));
    this.#pickButton.textContent = isPicking ? "Click it, or use arrows + Enter" : "Pick a grey";
    this.#frame.classList.toggle("picking", isPicking);
    this.#moveTo(this.#point);
  }

  /**
   * Move the point and its cursor, keeping them inside the picture.
   * @param {Point} point
   */
  #moveTo({ x, y }) {
    this.#point = { x: clampToUnit(x), y: clampToUnit(y) };
    this.#cursor.style.left = `${100 * this.#point.x}%`;
    this.#cursor.style.top = `${100 * this.#point.y}%`;
    this.#handlers.onMove(this.#point);
  }

  /** Pick the current point, and leave the picking mode. */
  #pick() {
    this.#setPicking(false);
    this.#handlers.onPick(this.#point);
  }
}
