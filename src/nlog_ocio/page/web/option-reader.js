/**
 * @file Parses settings from text, as `nlog-ocio bake` parses its options.
 * The text comes from the form or from a link. Users keep links, so every spelling must stay valid.
 */
import { CONSTANTS, LOG_SPACES } from "./constants.js";
import { InvalidValueError } from "./errors.js";
import { roundTo } from "./maths.js";
import { DEFAULT_SETTINGS, clipSettingKey, showsFalseColour } from "./settings.js";
/** @import { LogSpace, View } from "./constants.js" */
/** @import { Settings } from "./settings.js" */

/** Matches a decimal number, and then an optional "/" and denominator. */
const NUMBER_OR_FRACTION = /^([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)(?:\/(\d+))?$/i;
const MAX_LOOK_NAME_LENGTH = 255;
const MAX_LISTED_PROBLEMS = 3;

/**
 * Parse a number within a setting's range. It may have a decimal comma, or be a fraction.
 * @param {string} key
 * @param {string} text
 */
function parseSettingNumber(key, text) {
  const [min, max] = CONSTANTS.ranges[key];
  const match = NUMBER_OR_FRACTION.exec(text.replace(",", ".").replace("\u2212", "-"));
  if (match) {
    const [, numerator, denominator = "1"] = match;
    const value = Number(numerator) / Number(denominator);
    if (value >= min && value <= max) {
      return roundTo(value, 6);
    }
  }
  throw new InvalidValueError(`must be a number from ${min} to ${max}`);
}

/**
 * Parse a light: a name, a temperature with or without "K", or nothing.
 * @param {string} text
 */
function parseLight(text) {
  if (text === "") {
    return "";
  }
  // The fluorescent illuminants have two spellings, such as F2 and FL2.
  const spelling = text.toLowerCase().replace(/^f(?=\d)/, "fl");
  const names = Object.keys(CONSTANTS.whiteBalance.namedLights);
  const name = names.find((candidate) => candidate.toLowerCase() === spelling);
  if (name !== undefined) {
    return name;
  }
  return String(parseSettingNumber("white-balance", text.replace(/ ?k$/i, "")));
}

/**
 * Return the error for text that is none of the allowed choices.
 * @param {string[]} choices
 */
function choiceError(choices) {
  return new InvalidValueError(`must be "${choices.join('" or "')}"`);
}

/**
 * Return the choice that the text names, in any letter case.
 * @param {string} text
 * @param {string[]} choices
 */
function parseChoice(text, choices) {
  const choice = choices.find((candidate) => candidate.toLowerCase() === text.toLowerCase());
  if (choice === undefined) {
    throw choiceError(choices);
  }
  return choice;
}

/**
 * Return the log space that the text names, by any of its spellings.
 * @template {LogSpace} Space
 * @param {string} text
 * @param {Space[]} allowed
 */
function parseLogSpace(text, allowed) {
  const space = allowed.find((key) => CONSTANTS.spaces[key].spellings.includes(text.toLowerCase()));
  if (space === undefined) {
    throw choiceError(allowed.map((key) => CONSTANTS.spaces[key].optionValue));
  }
  return space;
}

/**
 * Parse `look-space`, which also implies the kind of the look.
 * @param {string} text
 * @returns {Partial<Settings>}
 */
function parseLookSpace(text) {
  const displayNames = ["rec709", CONSTANTS.display.toLowerCase()];
  if (displayNames.includes(text.toLowerCase())) {
    return { lookKind: "rec709" };
  }
  return { lookKind: "log", lookSpace: parseLogSpace(text, LOG_SPACES) };
}

/**
 * Parse a view's name. The ACES view also has the short name that the page shows.
 * @param {string} text
 * @returns {View}
 */
function parseView(text) {
  const { video, aces, falseColour } = CONSTANTS.views;
  const name = parseChoice(text, [video, aces, falseColour, "ACES 2.0"]);
  if (name === video) {
    return "video";
  }
  if (name === falseColour) {
    return "falseColour";
  }
  return "aces";
}

/**
 * Return the settings that one option changes.
 * It throws an InvalidValueError if the page has no such setting, or cannot use the value.
 * @param {string} key The option's name without its dashes.
 * @param {string} value
 * @returns {Partial<Settings>}
 */
export function parseOption(key, value) {
  const text = value.trim();
  switch (key) {
    case "from":
      return { from: parseLogSpace(text, ["nlog", "log3g10"]) };
    case "view":
      return { view: parseView(text) };
    case "false-colour":
    case "false-color":
      return { view: "falseColour" };
    case "white-balance":
    case "camera-white-balance":
      return { [key]: parseLight(text) };
    case "in-levels":
    case "out-levels":
      return { [key]: parseChoice(text, ["full", "legal"]) };
    case "size":
      return { size: Number(parseChoice(text, ["17", "33", "65"])) };
    case "look":
      return { look: text.slice(0, MAX_LOOK_NAME_LENGTH) };
    case "display-look":
      return { lookKind: "display" };
    case "look-space":
      return parseLookSpace(text);
    case "clip-code":
      return { [key]: Math.round(parseSettingNumber(key, text)) };
    case "exposure":
    case "tint":
    case "contrast":
    case "saturation":
    case "clip-stops":
      return { [key]: parseSettingNumber(key, text) };
    default:
      throw new InvalidValueError("is not a setting of this page");
  }
}

/**
 * Return a warning that lists the first few problems of a link, or "" if it has none.
 * @param {string[]} problems
 */
function linkWarning(problems) {
  if (problems.length === 0) {
    return "";
  }
  const listed = problems.slice(0, MAX_LISTED_PROBLEMS);
  if (problems.length > listed.length) {
    listed.push(`The link has ${problems.length} problems in all.`);
  }
  return `Part of this link was ignored, so check the settings. ${listed.join(" ")}`;
}

/**
 * Parse the settings in a link. Options that cannot be used are left out, and named in the warning.
 * @param {string} fragment The part of the URL after "#".
 */
export function parseUrlFragment(fragment) {
  const settings = { ...DEFAULT_SETTINGS };
  const problems = [];
  const acceptedKeys = new Set();
  const options = new URLSearchParams(fragment);
  for (const [key, value] of options) {
    try {
      Object.assign(settings, parseOption(key, value));
      acceptedKeys.add(key);
    } catch (error) {
      if (!(error instanceof InvalidValueError)) {
        throw error;
      }
      problems.push(`"${key.slice(0, 40)}" ${error.rule}.`);
    }
  }
  // `display-look` wins over the kind that a log `look-space` implies, in whichever order they stand.
  if (options.has("display-look") && settings.lookKind === "log") {
    settings.lookKind = "display";
  }
  settings.keepsWhitesNeutral = acceptedKeys.has(clipSettingKey(settings)) && !showsFalseColour(settings);
  const unusedClipKey = clipSettingKey(settings) === "clip-code" ? "clip-stops" : "clip-code";
  if (options.has(unusedClipKey)) {
    problems.push(`"${unusedClipKey}" does not apply to ${CONSTANTS.spaces[settings.from].shortName} here.`);
  }
  return { settings, warning: linkWarning(problems) };
}
