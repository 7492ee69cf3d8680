/** On the picture: dragging the wipe, and pointing at or picking a point by pointer or by keys. */
import { element } from "./constants.js";
import { input } from "./form.js";

const KEY_STEPS = new Map([["ArrowLeft", [-1, 0]], ["ArrowRight", [1, 0]], ["ArrowUp", [0, -1]], ["ArrowDown", [0, 1]]]);

/** @param {number} share */
function inside(share) {
  return Math.min(Math.max(share, 0), 1);
}

/**
 * @param {() => void} wiped @param {(x: number, y: number) => void} picked Is given fractions.
 * @param {(x: number, y: number) => void} pointed The same.
 */
export function watchPicture(wiped, picked, pointed) {
  const [frame, cursor, button] = ["frame", "cursor", "pick"].map(element);
  let point = [0.5, 0.5];
  let [picking, dragging] = [false, false];

  /** @param {boolean} on */
  function setPicking(on) {
    picking = on;
    button.setAttribute("aria-pressed", String(on));
    button.textContent = on ? "Click it, or use arrows and Enter" : "Click something grey";
    frame.classList.toggle("picking", on);
    cursor.hidden = !on;
    moveTo(point);
  }

  /** @param {number[]} place */
  function moveTo(place) {
    point = place.map(inside);
    [cursor.style.left, cursor.style.top] = point.map((share) => `${100 * share}%`);
    pointed(point[0], point[1]);
  }

  function pick() {
    setPicking(false);
    picked(point[0], point[1]);
    pointed(point[0], point[1]);
  }

  /** @param {PointerEvent} event */
  function follow(event) {
    const box = frame.getBoundingClientRect();
    moveTo([(event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height]);
    if (!dragging) return;
    input("wipe").value = String(point[0]);
    wiped();
  }

  frame.onpointerdown = (event) => {
    dragging = !picking;
    frame.setPointerCapture(event.pointerId);
    follow(event);
    if (picking) pick();
  };
  frame.onpointermove = follow;
  frame.onlostpointercapture = () => (dragging = false);
  input("wipe").oninput = wiped;
  button.onclick = () => setPicking(!picking);
  button.onkeydown = (event) => {
    const step = KEY_STEPS.get(event.key);
    if (!picking || !(step || event.key === "Enter" || event.key === "Escape")) return;
    event.preventDefault();
    if (step) moveTo(point.map((share, axis) => share + step[axis] * (event.shiftKey ? 0.1 : 0.01)));
    else if (event.key === "Enter") pick();
    else setPicking(false);
  };
}
