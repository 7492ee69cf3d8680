/** @file The form's controls. They show the settings, and keep typed text until it is accepted. */
import { bakeCommand } from "./bake-command.js";
import { CONSTANTS } from "./constants.js";
import { element, inputElement, radioButtons } from "./dom.js";
import { UserError } from "./errors.js";
import { parseOption } from "./option-reader.js";
import { lutFileName } from "./lut-name.js";
import { DEFAULT_SETTINGS, activeLookKind, clipSettingKey, hasWhiteBalance, showsFalseColour } from "./settings.js";
/** @import { Settings } from "./settings.js" */

// A control's id is the key of its setting. Each text box has a slider, whose id ends in "-slider".
const CLIP_BOXES = /** @type {const} */ (["clip-code", "clip-stops"]);
const TEXT_BOXES = /** @type {const} */ ([
  "exposure",
  "camera-white-balance",
  "white-balance",
  "tint",
  "contrast",
  "saturation",
  ...CLIP_BOXES,
]);
const MENUS = /** @type {const} */ (["from", "in-levels", "out-levels", "size", "lookSpace"]);
const RADIO_GROUPS = /** @type {const} */ ([
  { groupName: "view", key: "view" },
  { groupName: "look-kind", key: "lookKind" },
]);
const DEFAULT_SLIDER_KELVIN = 6500;
const VIEW_HINTS = {
  video: "This view has normal contrast, similar to Nikon's own LUT.",
  aces: "This view is darker and softer, and matches ACES projects.",
  falseColour: "This view shows exposure in stops from 18% grey, for use on set.",
};

/**
 * Return the hint under the choice of view.
 * @param {Settings} settings
 */
function viewHint(settings) {
  if (activeLookKind(settings) === "display") {
    return "Your LUT replaces this view.";
  }
  return VIEW_HINTS[settings.view];
}

/**
 * Return a hint if the user has named the light but not the camera's white balance.
 * @param {Settings} settings
 */
function whiteBalanceHint(settings) {
  if (settings["white-balance"] && !settings["camera-white-balance"]) {
    return "The page assumes that the camera was set to 6500 K. If it was not, enter the camera setting.";
  }
  return "";
}

/**
 * Return a test with which the user can find the range that their host gives to a LUT.
 * @param {Settings} settings
 */
function inputRangeHint(settings) {
  const { legalBlack, legalWhite, codeMax, spaces } = CONSTANTS;
  const fullBlack = spaces[settings.from].blackSignal;
  const stretchedBlack = (fullBlack * codeMax - legalBlack) / (legalWhite - legalBlack);
  return (
    "To check, look at a lens cap shot on your editor's waveform, with no LUT. " +
    `Choose full range if it is at ${Math.round(100 * fullBlack)}%, ` +
    `or legal range if it is at ${Math.round(100 * stretchedBlack)}%.`
  );
}

/**
 * Return where a setting's slider stands. A light that is empty or named has no number of its own.
 * @param {Settings} settings
 * @param {typeof TEXT_BOXES[number]} key
 */
function sliderPosition(settings, key) {
  if (key === "white-balance" || key === "camera-white-balance") {
    return Number(settings[key]) || Number(settings["camera-white-balance"]) || DEFAULT_SLIDER_KELVIN;
  }
  return settings[key];
}

/**
 * Return the value of a menu, a radio button or a checkbox, with the type that its setting has.
 * @param {HTMLInputElement} control
 */
function choiceValue(control) {
  if (control.type === "checkbox") {
    return control.checked;
  }
  return control.id === "size" ? Number(control.value) : control.value;
}

/**
 * Return the text box that has the focus, if this mouse event is on a button, a label or a summary.
 * @param {Event} event
 */
function textBoxLosingFocus({ target }) {
  if (!(target instanceof Element) || target.matches("input") || !target.closest("button, label, summary")) {
    return undefined;
  }
  return TEXT_BOXES.map(inputElement).find((box) => box === document.activeElement);
}

/**
 * Keep the focus in a text box until a click on a button is complete.
 * Leaving a box may bring up a hint, which would move the button from under the pointer between
 * the press and the release.
 * @param {HTMLElement} form
 */
function delayBlurUntilClick(form) {
  form.addEventListener("mousedown", (event) => {
    if (textBoxLosingFocus(event)) {
      event.preventDefault();
    }
  });
  form.addEventListener("click", (event) => textBoxLosingFocus(event)?.blur(), { capture: true });
}

/**
 * Show the controls for the user's own LUT, or hide them if there is none.
 * @param {Settings} settings
 */
function showLookControls(settings) {
  element("look-controls").hidden = !settings.look;
  element("look-space-row").hidden = settings.lookKind === "rec709";
  element("look-name").textContent = settings.look;
}

/**
 * Show the hint about output levels, the LUT's name and the command that bakes the same LUT.
 * @param {Settings} settings
 */
function showOutputControls(settings) {
  element("legal-hint").hidden = settings["out-levels"] !== "legal";
  if (settings["out-levels"] !== DEFAULT_SETTINGS["out-levels"]) {
    element("output-details").toggleAttribute("open", true);
  }
  inputElement("name").placeholder = lutFileName(settings, "");
  element("command").textContent = bakeCommand(settings, inputElement("name").value);
}

/** The form beside the picture. */
export class SettingsForm {
  #edit;
  #runAction;
  #shownSettings = DEFAULT_SETTINGS;
  /**
   * The text boxes whose text is not in the settings yet. Each maps to the reason why its text was
   * refused, or to "" if the text has not been tried.
   * @type {Map<string, string>}
   */
  #pendingBoxes = new Map();

  /**
   * Listen to every control that holds a setting.
   * @param {(changes: Partial<Settings>) => void} edit Applies changes, or throws a UserError.
   * @param {(action: () => unknown) => void} runAction Runs an action and shows any error.
   */
  constructor(edit, runAction) {
    this.#edit = edit;
    this.#runAction = runAction;
    for (const key of TEXT_BOXES) {
      this.#listenToTextBox(key);
    }
    for (const key of MENUS) {
      this.#listenToChoice(inputElement(key), key);
    }
    for (const { groupName, key } of RADIO_GROUPS) {
      for (const radio of radioButtons(groupName)) {
        this.#listenToChoice(radio, key);
      }
    }
    this.#listenToChoice(inputElement("keepsWhitesNeutral"), "keepsWhitesNeutral");
    element("controls").onsubmit = (event) => event.preventDefault();
    delayBlurUntilClick(element("controls"));
  }

  /** A message for each text box whose text was refused. */
  get errors() {
    return [...this.#pendingBoxes.values()].filter((message) => message !== "");
  }

  /**
   * Apply the typed text to the settings, and mark the boxes whose text is refused.
   * One box can make another's value valid, so this repeats for as long as it makes progress.
   */
  applyTypedText() {
    let countBefore;
    do {
      countBefore = this.#pendingBoxes.size;
      for (const key of [...this.#pendingBoxes.keys()]) {
        this.#applyTextBox(key);
      }
    } while (this.#pendingBoxes.size < countBefore);
    this.#markInvalidBoxes();
  }

  /**
   * Discard the text that was typed but not applied.
   * @param {readonly string[]} [keys] The boxes to discard it from. The default is all of them.
   */
  discardTypedText(keys = TEXT_BOXES) {
    for (const key of keys) {
      this.#pendingBoxes.delete(key);
    }
    this.#markInvalidBoxes();
  }

  /**
   * Make the controls and hints show these settings. Text that is still pending stays in its box.
   * @param {Settings} settings
   */
  show(settings) {
    this.#shownSettings = settings;
    this.#showClippingControls(settings);
    this.#showValues(settings);
    element("view-hint").textContent = viewHint(settings);
    element("balance-hint").textContent = whiteBalanceHint(settings);
    element("range-hint").textContent = inputRangeHint(settings);
    element("legend").hidden = !showsFalseColour(settings);
    showLookControls(settings);
    showOutputControls(settings);
  }

  /**
   * Show the controls for clipping if false colour or a white balance can use them.
   * @param {Settings} settings
   */
  #showClippingControls(settings) {
    const usesClipLevel = showsFalseColour(settings) || settings.keepsWhitesNeutral;
    element("clipping-controls").hidden = !usesClipLevel && !hasWhiteBalance(settings);
    element("neutral-whites-row").hidden = showsFalseColour(settings);
    inputElement("keepsWhitesNeutral").checked = settings.keepsWhitesNeutral;
    for (const key of CLIP_BOXES) {
      const isUsed = usesClipLevel && key === clipSettingKey(settings);
      element(`${key}-row`).hidden = !isUsed;
      if (!isUsed) {
        this.discardTypedText([key]);
      }
    }
  }

  /**
   * Set the value of every menu, text box, slider and radio button.
   * @param {Settings} settings
   */
  #showValues(settings) {
    for (const key of MENUS) {
      inputElement(key).value = String(settings[key]);
    }
    for (const key of TEXT_BOXES) {
      if (!this.#pendingBoxes.has(key)) {
        inputElement(key).value = String(settings[key]);
        inputElement(`${key}-slider`).value = String(sliderPosition(settings, key));
      }
    }
    for (const { groupName, key } of RADIO_GROUPS) {
      for (const radio of radioButtons(groupName)) {
        radio.checked = radio.value === settings[key];
      }
    }
  }

  /**
   * Apply a text box when the user leaves it or moves its slider.
   * @param {string} key
   */
  #listenToTextBox(key) {
    const box = inputElement(key);
    const slider = inputElement(`${key}-slider`);
    box.oninput = () => {
      if (!this.#pendingBoxes.has(key)) {
        this.#pendingBoxes.set(key, "");
      }
    };
    box.onchange = () => {
      this.#pendingBoxes.set(key, "");
      this.#runAction(() => this.applyTypedText());
    };
    slider.oninput = () => {
      box.value = slider.value;
      box.dispatchEvent(new Event("change"));
    };
  }

  /**
   * Apply a menu, a radio button or a checkbox as soon as it changes.
   * @param {HTMLInputElement} control
   * @param {string} key
   */
  #listenToChoice(control, key) {
    control.onchange = () => this.#runAction(() => this.#applyChoice(key, choiceValue(control)));
  }

  /**
   * Apply a choice. If it is refused, its control goes back to the setting that the LUT still has.
   * @param {string} key
   * @param {string | number | boolean} value
   */
  #applyChoice(key, value) {
    try {
      this.#edit({ [key]: value });
    } catch (error) {
      this.show(this.#shownSettings);
      throw error;
    }
  }

  /**
   * Apply one box's text, or keep it pending with the reason why it was refused.
   * @param {string} key
   */
  #applyTextBox(key) {
    const box = inputElement(key);
    const text = box.value;
    this.#pendingBoxes.delete(key);
    try {
      this.#edit(parseOption(key, text));
    } catch (error) {
      if (!(error instanceof UserError)) {
        throw error;
      }
      const label = box.labels?.[0]?.textContent;
      this.#pendingBoxes.set(key, `${label} was not changed to "${text.slice(0, 20)}". ${error.message}`);
    }
  }

  /** Set `aria-invalid` on each text box, which the style sheet shows as a red outline. */
  #markInvalidBoxes() {
    for (const key of TEXT_BOXES) {
      const isInvalid = Boolean(this.#pendingBoxes.get(key));
      inputElement(key).setAttribute("aria-invalid", String(isInvalid));
    }
  }
}
