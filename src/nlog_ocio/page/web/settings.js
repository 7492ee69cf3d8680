/** @file The settings that define a LUT. Their keys follow the options of `nlog-ocio bake`. */
import { CONSTANTS } from "./constants.js";
/** @import { FootageSpace, LogSpace, View } from "./constants.js" */

/**
 * A "display" look turns log into a picture, and replaces the view. A "log" look is a log-to-log
 * grade, and goes before the view. A "rec709" look goes after the view.
 * @typedef {"display" | "log" | "rec709"} LookKind
 */

export const DEFAULT_SETTINGS = {
  from: /** @type {FootageSpace} */ ("nlog"),
  view: /** @type {View} */ ("video"),
  /** In stops. */
  exposure: 0,
  /** The light in the scene, in kelvin or by name. Empty means the same as the camera's setting. */
  "white-balance": "",
  /** The camera's setting, in kelvin or by name. Empty means DEFAULT_CAMERA_LIGHT. */
  "camera-white-balance": "",
  tint: 0,
  contrast: 1,
  saturation: 1,
  /** Whether the clip level also applies without false colour, to keep clipped whites neutral. */
  keepsWhitesNeutral: false,
  "clip-code": CONSTANTS.falseColour.defaultClipCode,
  "clip-stops": CONSTANTS.falseColour.defaultClipStops,
  "in-levels": "full",
  "out-levels": "full",
  size: 33,
  /** The file name of the user's own LUT. Empty means that there is none. */
  look: "",
  lookKind: /** @type {LookKind} */ ("display"),
  /** The log that the look expects. Empty means the footage's own. */
  lookSpace: /** @type {LogSpace | ""} */ (""),
};
/** @typedef {typeof DEFAULT_SETTINGS} Settings */

/** The settings in the form's section "Exposure and colour". */
export const TONE_KEYS = /** @type {const} */ (["exposure", "contrast", "saturation"]);
/** The settings in the form's section "White balance". */
export const WHITE_BALANCE_KEYS = /** @type {const} */ (["white-balance", "camera-white-balance", "tint"]);

/** The white point of N-Gamut, which stands for the camera's setting when the user gives none. */
export const DEFAULT_CAMERA_LIGHT = "D65";

/**
 * Tell whether a light is a colour temperature, and not a name.
 * @param {string} light
 */
export function isKelvin(light) {
  return /^\d/.test(light);
}

/**
 * Return the light that the camera's white balance was set to.
 * @param {Settings} settings
 */
export function cameraLight(settings) {
  return settings["camera-white-balance"] || DEFAULT_CAMERA_LIGHT;
}

/**
 * Return the light that was really in the scene.
 * @param {Settings} settings
 */
export function sceneLight(settings) {
  return settings["white-balance"] || cameraLight(settings);
}

/**
 * Tell whether the settings change the white balance. The camera's setting alone does not.
 * @param {Settings} settings
 */
export function hasWhiteBalance(settings) {
  return settings["white-balance"] !== "" || settings.tint !== 0;
}

/**
 * Tell whether the view is False Colour.
 * @param {Settings} settings
 */
export function showsFalseColour(settings) {
  return settings.view === "falseColour";
}

/**
 * Return the key of the setting that holds the clip level: a code value for N-Log, or else stops.
 * @param {Settings} settings
 */
export function clipSettingKey(settings) {
  return settings.from === "nlog" ? "clip-code" : "clip-stops";
}

/**
 * Return the kind of the look, or undefined if no look is applied. False colour leaves the look out.
 * @param {Settings} settings
 */
export function activeLookKind(settings) {
  if (!settings.look || showsFalseColour(settings)) {
    return undefined;
  }
  return settings.lookKind;
}

/**
 * Return the log in which a "display" or "log" look receives its input.
 * @param {Settings} settings
 */
export function lookInputSpace(settings) {
  return settings.lookSpace || settings.from;
}
