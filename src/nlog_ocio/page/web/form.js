/** The controls: they show the settings, and keep what was typed until it is taken. */
import { Refusal, element } from "./constants.js";
import { DEFAULTS, ceilingKey, lookKindOf, readFlag } from "./settings.js";
import { commandOf, fileName } from "./lut-header.js";
/** @typedef {import("./settings.js").Settings} Settings */

const CEILINGS = /** @type {const} */ (["clip-code", "clip-stops"]);
const BOXES = /** @type {const} */ ([
  "exposure", "camera-white-balance", "white-balance", "tint", "contrast", "saturation", ...CEILINGS,
]);
const MENUS = /** @type {const} */ (["from", "in-levels", "out-levels", "size", "lookSpace"]);
const CHOICES = /** @type {const} */ ([["view", "view"], ["look-kind", "lookKind"]]);
const UNSET_KELVIN = 6500;
const VIEW_HINTS = {
  video: "Our rendering, near to Nikon's own LUT.",
  aces: "Darker and softer. It matches ACES projects.",
  bands: "Exposure in stops from 18% grey, for a monitor.",
};

/** @param {string} id */
export function input(id) {
  return /** @type {HTMLInputElement} */ (element(id));
}

/** @param {string} name */
function radios(name) {
  return /** @type {NodeListOf<HTMLInputElement>} */ (document.getElementsByName(name));
}

/** @param {Settings} settings */
function balanceHint(settings) {
  if (!settings["white-balance"] || settings["camera-white-balance"]) return "";
  return "With no camera setting, 6500 K (D65) is taken. If the camera was set to this light, say so above.";
}

/**
 * Leaving a box may bring up a hint, which would move a button from under the pointer between the
 * press and the release. So the box is left only once the click has landed.
 * @param {HTMLElement} form
 */
function leaveBoxesOnClick(form) {
  /** @param {Event} event */
  const boxLeftBy = ({ target }) => {
    const isButton = target instanceof Element && !target.matches("input") && target.closest("button, label, summary");
    return isButton ? BOXES.map(input).find((box) => box === document.activeElement) : undefined;
  };
  form.addEventListener("mousedown", (event) => boxLeftBy(event) && event.preventDefault());
  form.addEventListener("click", (event) => boxLeftBy(event)?.blur(), { capture: true });
}

export class Form {
  /** What is in a box and not yet in the settings, and why not. @type {Map<string, string>} */
  #waiting = new Map();

  /** @param {(changes: Partial<Settings>) => void} edit May refuse. @param {(action: () => unknown) => void} attempt */
  constructor(edit, attempt) {
    this.edit = edit;
    for (const key of BOXES) {
      input(key).oninput = () => this.#waiting.set(key, this.#waiting.get(key) ?? "");
      input(key).onchange = () => {
        this.#waiting.set(key, "");
        attempt(() => this.commit());
      };
      input(`${key}-slider`).oninput = () => {
        input(key).value = input(`${key}-slider`).value;
        input(key).dispatchEvent(new Event("change"));
      };
    }
    /** @param {string} key @param {string} text */
    const choose = (key, text) => attempt(() => edit({ [key]: key === "size" ? Number(text) : text }));
    for (const key of MENUS) input(key).onchange = () => choose(key, input(key).value);
    for (const [name, key] of CHOICES) for (const radio of radios(name)) radio.onchange = () => choose(key, radio.value);
    element("controls").onsubmit = (event) => event.preventDefault();
    leaveBoxesOnClick(element("controls"));
  }

  /** Take what is typed. One box may make another's value possible, so those refused are tried again. */
  commit() {
    for (let before = Infinity; this.#waiting.size < before;) {
      before = this.#waiting.size;
      for (const key of [...this.#waiting.keys()]) {
        const text = input(key).value;
        this.#waiting.delete(key);
        try {
          this.edit(readFlag(key, text));
        } catch (error) {
          if (!(error instanceof Refusal)) throw error;
          const cause = error.message.endsWith(".") ? error.message : `it ${error.message}.`;
          this.#waiting.set(key, `${input(key).labels?.[0]?.textContent} "${text.slice(0, 20)}" was not taken: ${cause}`);
        }
      }
    }
    this.#mark();
  }

  #mark() {
    for (const key of BOXES) input(key).setAttribute("aria-invalid", String(Boolean(this.#waiting.get(key))));
  }

  /** Why the boxes do not hold the settings, if they do not. */
  get faults() {
    return [...this.#waiting.values()].filter(Boolean);
  }

  /** Drop what was typed in these boxes, or in all. @param {readonly string[]} [keys] */
  forget(keys = BOXES) {
    for (const key of keys) this.#waiting.delete(key);
    this.#mark();
  }

  /** @param {Settings} settings */
  show(settings) {
    const bands = settings.view === "bands";
    const idle = CEILINGS.filter((key) => !bands || key !== ceilingKey(settings));
    this.forget(idle);
    for (const key of CEILINGS) element(`${key}-row`).hidden = idle.includes(key);
    for (const key of MENUS) input(key).value = String(settings[key]);
    const camera = Number(settings["camera-white-balance"]) || UNSET_KELVIN;
    for (const key of BOXES.filter((each) => !this.#waiting.has(each))) {
      input(key).value = String(settings[key]);
      input(`${key}-slider`).value = String(key.endsWith("balance") ? Number(settings[key]) || camera : settings[key]);
    }
    for (const [name, key] of CHOICES) for (const radio of radios(name)) radio.checked = radio.value === settings[key];
    element("view-hint").textContent = lookKindOf(settings) === "display" ? "Your LUT replaces this view." : VIEW_HINTS[settings.view];
    element("balance-hint").textContent = balanceHint(settings);
    element("legend").hidden = !bands;
    element("look-controls").hidden = element("remove-look").hidden = !settings.look;
    element("look-space-row").hidden = settings.lookKind === "rec709";
    element("look-name").textContent = settings.look;
    element("legal-hint").hidden = settings["out-levels"] !== "legal";
    if (settings["out-levels"] !== DEFAULTS["out-levels"]) element("more").toggleAttribute("open", true);
    input("name").placeholder = fileName(settings, "");
    element("command").textContent = commandOf(settings, input("name").value);
  }
}
