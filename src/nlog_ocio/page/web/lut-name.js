/** @file Chooses the file name of the downloaded LUT. */
import { limitsHighlights } from "./highlights.js";
import { roundTo } from "./maths.js";
import { activeLookKind, clipSettingKey, hasWhiteBalance, isKelvin, showsFalseColour } from "./settings.js";
import { toPrintableAscii, withSign } from "./text.js";
/** @import { Settings } from "./settings.js" */

const MAX_LOOK_CHARACTERS_IN_NAME = 40;

/**
 * Make a typed name safe on every system, and remove its extension. The result may be empty.
 * @param {string} typedName
 */
function sanitiseTypedName(typedName) {
  const allowed = typedName.replace(/[\p{C}<>:"/\\|?*]+/gu, "_").trim();
  const stem = allowed.replace(/\.cube$/i, "");
  // A leading dot would hide the file, and a leading dash would look like an option.
  return stem.replace(/^[.\s-]+/, "");
}

/**
 * Return the parts of the name that give the view and the look.
 * @param {Settings} settings
 */
function viewNameParts(settings) {
  if (showsFalseColour(settings)) {
    return ["false_colour"];
  }
  const lookStem = toPrintableAscii(settings.look).replace(/\.cube$/i, "");
  const lookName = lookStem.replace(/[^A-Za-z0-9]+/g, "-").slice(0, MAX_LOOK_CHARACTERS_IN_NAME);
  if (activeLookKind(settings) === "display") {
    return ["to", lookName || "look"];
  }
  const parts = [`to_rec709_${settings.view}`];
  if (lookName) {
    parts.push(lookName);
  }
  return parts;
}

/**
 * Return a part of the name for each setting of exposure, white balance and colour that has an effect.
 * @param {Settings} settings
 */
function gradeNameParts(settings) {
  const parts = [];
  if (settings.exposure !== 0) {
    parts.push(`${withSign(roundTo(settings.exposure, 2))}ev`);
  }
  const light = settings["white-balance"];
  if (light) {
    parts.push(isKelvin(light) ? `${light}K` : light);
  }
  if (hasWhiteBalance(settings) && settings["camera-white-balance"]) {
    parts.push(`set${settings["camera-white-balance"]}`);
  }
  if (settings.tint !== 0) {
    parts.push(`tint${withSign(settings.tint)}`);
  }
  if (settings.contrast !== 1) {
    parts.push(`con${settings.contrast}`);
  }
  if (settings.saturation !== 1) {
    parts.push(`sat${settings.saturation}`);
  }
  return parts;
}

/**
 * Return the LUT's file name: the user's own, or else one that describes the settings.
 * @param {Settings} settings
 * @param {string} typedName What the user typed as a name. It may be empty.
 */
export function lutFileName(settings, typedName) {
  const ownName = sanitiseTypedName(typedName);
  if (ownName) {
    return `${ownName}.cube`;
  }
  /** @type {string[]} */
  const parts = [settings.from];
  if (settings["in-levels"] === "legal") {
    parts.push("stretched");
  }
  parts.push(...viewNameParts(settings), ...gradeNameParts(settings));
  if (showsFalseColour(settings) || limitsHighlights(settings)) {
    parts.push(`clip${settings[clipSettingKey(settings)]}`);
  }
  if (settings["out-levels"] === "legal") {
    parts.push("legal");
  }
  parts.push(String(settings.size));
  return `${parts.join("_")}.cube`;
}
