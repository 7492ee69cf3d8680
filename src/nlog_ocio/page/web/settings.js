/** The settings, keyed as the flags of `nlog-ocio bake`, and the URL's fragment that holds them. */
import { CONSTANTS, Refusal } from "./constants.js";

export const DEFAULTS = {
  from: /** @type {"nlog" | "log3g10"} */ ("nlog"),
  view: /** @type {"video" | "aces" | "bands"} */ ("video"),
  exposure: 0,
  "white-balance": "",
  "camera-white-balance": "",
  tint: 0,
  contrast: 1,
  saturation: 1,
  "clip-code": CONSTANTS.falseColour.clipCode,
  "clip-stops": CONSTANTS.falseColour.clipStops,
  "in-levels": "full",
  "out-levels": "full",
  size: 33,
  look: "",
  lookKind: /** @type {"display" | "rec709" | "log"} */ ("display"),
  /** What a look that takes a log expects. Empty for the footage's own. */
  lookSpace: /** @type {"" | "nlog" | "stretched" | "log3g10"} */ (""),
};
/** @typedef {typeof DEFAULTS} Settings */

export const LIGHT_KEYS = /** @type {const} */ ([
  "exposure", "white-balance", "camera-white-balance", "tint", "contrast", "saturation",
]);

/** @param {string} key @param {string} text Also with a decimal comma, or as a fraction. */
function numberOf(key, text) {
  const parts = /^([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)(?:\/(\d+))?$/i.exec(text.replace(",", ".").replace("\u2212", "-"));
  const value = parts ? Number(parts[1]) / Number(parts[2] ?? 1) : NaN;
  const [low, high] = CONSTANTS.ranges[key];
  if (!(value >= low && value <= high)) throw new Refusal(`takes a number from ${low} to ${high}`);
  return Number(value.toFixed(6)) + 0;
}

/** @param {string} text Kelvin, or the name of a light. */
function lightOf(text) {
  const names = Object.keys(CONSTANTS.balance.lights);
  const name = names.find((each) => each.toLowerCase() === text.toLowerCase().replace(/^f(?=\d)/, "fl"));
  return name ?? (text && String(numberOf("white-balance", text.replace(/ ?k$/i, ""))));
}

/** @param {string} text @param {string[]} choices */
function choiceOf(text, choices) {
  const found = choices.find((each) => each.toLowerCase() === text.toLowerCase());
  if (found === undefined) throw new Refusal(`takes "${choices.join('" or "')}"`);
  return found;
}

/** @template {keyof typeof CONSTANTS.spaces} Key @param {string} text @param {Key[]} keys */
function spaceNamed(text, keys) {
  const found = keys.find((key) => CONSTANTS.spaces[key].spellings.includes(text.toLowerCase()));
  if (!found) throw new Refusal(`takes "${keys.map((key) => CONSTANTS.spaces[key].flag).join('" or "')}"`);
  return found;
}

/** @param {string} text @returns {Partial<Settings>} */
function lookSpaceOf(text) {
  const isDisplay = ["rec709", CONSTANTS.display.toLowerCase()].includes(text.toLowerCase());
  return isDisplay ? { lookKind: "rec709" } : { lookKind: "log", lookSpace: spaceNamed(text, ["nlog", "stretched", "log3g10"]) };
}

/** @param {string} text */
function viewOf(text) {
  const names = { ...CONSTANTS.views, short: "ACES 2.0" };
  const name = choiceOf(text, Object.values(names));
  return name === names.video ? "video" : name === names.bands ? "bands" : "aces";
}

/**
 * What one flag changes.
 * @param {string} key @param {string} typed @returns {Partial<Settings>}
 */
export function readFlag(key, typed) {
  const text = typed.trim();
  switch (key) {
    case "from": return { from: spaceNamed(text, ["nlog", "log3g10"]) };
    case "view": return { view: viewOf(text) };
    case "false-colour": case "false-color": return { view: "bands" };
    case "white-balance": case "camera-white-balance": return { [key]: lightOf(text) };
    case "in-levels": case "out-levels": return { [key]: choiceOf(text, ["full", "legal"]) };
    case "size": return { size: Number(choiceOf(text, ["17", "33", "65"])) };
    case "look": return { look: text.slice(0, 255) };
    case "display-look": return { lookKind: "display" };
    case "look-space": return lookSpaceOf(text);
    case "clip-code": return { [key]: Math.round(numberOf(key, text)) };
    case "exposure": case "tint": case "contrast": case "saturation": case "clip-stops":
      return { [key]: numberOf(key, text) };
    default: throw new Refusal("is not a setting of this page");
  }
}

/** @param {string} fragment Without its "#". */
export function readFragment(fragment) {
  const settings = { ...DEFAULTS };
  const faults = [];
  const flags = new URLSearchParams(fragment);
  for (const [key, text] of flags) {
    try {
      Object.assign(settings, readFlag(key, text));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      faults.push(`"${key.slice(0, 40)}" ${error.message}`);
    }
  }
  if (flags.has("display-look") && settings.lookKind === "log") settings.lookKind = "display";
  const idle = ceilingKey(settings) === "clip-code" ? "clip-stops" : "clip-code";
  if (flags.has(idle)) faults.push(`"${idle}" is not for ${CONSTANTS.spaces[settings.from].short}`);
  const more = faults.length > 3 ? `; and ${faults.length - 3} more` : "";
  const fault = faults.length ? `Part of this link was left out: ${faults.slice(0, 3).join("; ")}${more}.` : "";
  return { settings, fault };
}

/** @param {Settings} settings */
export function balances(settings) {
  return settings["white-balance"] !== "" || settings.tint !== 0;
}

/** False colour's ceiling is a code in N-Log, and stops in any other source. @param {Settings} settings */
export function ceilingKey(settings) {
  return settings.from === "nlog" ? "clip-code" : "clip-stops";
}

/** Empty where no look acts. @param {Settings} settings */
export function lookKindOf(settings) {
  return settings.look && settings.view !== "bands" ? settings.lookKind : "";
}

/** @param {Settings} settings @returns {[string, string][]} */
function lookFlags({ look, lookKind, lookSpace, from }) {
  if (lookKind === "rec709") return [["look", look], ["look-space", "rec709"]];
  /** @type {[string, string][]} */
  const flags = [["look", look], ["look-space", CONSTANTS.spaces[lookSpace || from].flag], ["display-look", ""]];
  return flags.filter(([key]) => (lookKind === "log" ? key !== "display-look" : key !== "look-space" || lookSpace));
}

/**
 * The flags that make this LUT. One with no value has an empty one.
 * @param {Settings} settings @param {boolean} [all] With those that are set and do nothing yet.
 * @returns {[string, string][]}
 */
export function flagsOf(settings, all = false) {
  const bands = settings.view === "bands";
  /** @type {[string, string][]} */
  const flags = settings.from === DEFAULTS.from ? [] : [["from", CONSTANTS.spaces[settings.from].flag]];
  if (bands) flags.push(["false-colour", ""]);
  else if (lookKindOf(settings) !== "display") flags.push(["view", CONSTANTS.views[settings.view]]);
  for (const key of /** @type {const} */ ([...LIGHT_KEYS, ceilingKey(settings), "in-levels", "out-levels"])) {
    const idle = key.startsWith("clip") ? !bands : key === "camera-white-balance" && !balances(settings) && !all;
    if (!idle && (settings[key] !== DEFAULTS[key] || key === "clip-stops")) flags.push([key, String(settings[key])]);
  }
  if (all ? settings.look : lookKindOf(settings)) flags.push(...lookFlags(settings));
  return [...flags, ["size", String(settings.size)]];
}

/** @param {Settings} settings */
export function fragmentOf(settings) {
  return flagsOf(settings, true).map(([key, text]) => key + (text && `=${encodeURIComponent(text)}`)).join("&");
}
