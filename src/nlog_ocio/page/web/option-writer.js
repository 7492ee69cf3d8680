/** @file Turns settings into the options of `nlog-ocio bake`, for the command and for the page's URL. */
import { CONSTANTS } from "./constants.js";
import { limitsHighlights } from "./highlights.js";
import {
  DEFAULT_SETTINGS,
  WHITE_BALANCE_KEYS,
  activeLookKind,
  clipSettingKey,
  hasWhiteBalance,
  lookInputSpace,
  showsFalseColour,
} from "./settings.js";
/** @import { Settings } from "./settings.js" */

/** @typedef {{key: string, value: string}} BakeOption The value is "" for an option that takes none. */

/**
 * Return an option for each of these settings that differs from its default.
 * @param {Settings} settings
 * @param {readonly (keyof Settings)[]} keys
 * @returns {BakeOption[]}
 */
function changedOptions(settings, keys) {
  const changedKeys = keys.filter((key) => settings[key] !== DEFAULT_SETTINGS[key]);
  return changedKeys.map((key) => ({ key, value: String(settings[key]) }));
}

/**
 * Return the options that select the footage's log and the view.
 * @param {Settings} settings
 */
function footageAndViewOptions(settings) {
  const options = [];
  if (settings.from !== DEFAULT_SETTINGS.from) {
    options.push({ key: "from", value: CONSTANTS.spaces[settings.from].optionValue });
  }
  if (showsFalseColour(settings)) {
    options.push({ key: "false-colour", value: "" });
  } else if (activeLookKind(settings) !== "display") {
    options.push({ key: "view", value: CONSTANTS.views[settings.view] });
  }
  return options;
}

/**
 * Return the option that gives the clip level, if the level is in use.
 * @param {Settings} settings
 */
function clipOptions(settings) {
  const key = clipSettingKey(settings);
  const option = { key, value: String(settings[key]) };
  if (!showsFalseColour(settings)) {
    // Without false colour, it is this option that asks for neutral whites.
    return settings.keepsWhitesNeutral ? [option] : [];
  }
  // Stops are stated even at their default.
  return key === "clip-stops" ? [option] : changedOptions(settings, [key]);
}

/**
 * Return the options that name the look and say where it is applied, if there is a look.
 * @param {Settings} settings
 */
function lookOptions(settings) {
  if (!settings.look) {
    return [];
  }
  const options = [{ key: "look", value: settings.look }];
  if (settings.lookKind === "rec709") {
    options.push({ key: "look-space", value: "rec709" });
  } else if (settings.lookKind === "log" || settings.lookSpace) {
    options.push({ key: "look-space", value: CONSTANTS.spaces[lookInputSpace(settings)].optionValue });
  }
  if (settings.lookKind === "display") {
    options.push({ key: "display-look", value: "" });
  }
  return options;
}

/**
 * Return the options for all the settings, including those that have no effect yet.
 * @param {Settings} settings
 * @returns {BakeOption[]}
 */
function allOptions(settings) {
  return [
    ...footageAndViewOptions(settings),
    ...changedOptions(settings, ["exposure", ...WHITE_BALANCE_KEYS, "contrast", "saturation"]),
    ...clipOptions(settings),
    ...changedOptions(settings, ["in-levels", "out-levels"]),
    ...lookOptions(settings),
    { key: "size", value: String(settings.size) },
  ];
}

/**
 * Return only the options that affect the LUT.
 * @param {Settings} settings
 */
export function effectiveOptions(settings) {
  const effective = { ...settings, keepsWhitesNeutral: limitsHighlights(settings) };
  if (!hasWhiteBalance(settings)) {
    effective["camera-white-balance"] = "";
  }
  if (!activeLookKind(settings)) {
    effective.look = "";
  }
  return allOptions(effective);
}

/**
 * Return the URL fragment that stores the settings, without its "#".
 * @param {Settings} settings
 */
export function urlFragment(settings) {
  const parameters = allOptions(settings).map(({ key, value }) => {
    return value === "" ? key : `${key}=${encodeURIComponent(value)}`;
  });
  return parameters.join("&");
}
