/** @file The level at which the footage clips. False colour shows it in red, and highlights.js limits to it. */
import { CONSTANTS } from "./constants.js";
import { clipSettingKey } from "./settings.js";
/** @import { Settings } from "./settings.js" */

/**
 * Return the code value at which the user says that the footage clips. It may have a fraction.
 * @param {Settings} settings
 */
function requestedClipCode(settings) {
  if (clipSettingKey(settings) === "clip-code") {
    return settings["clip-code"];
  }
  const table = CONSTANTS.falseColour.log3g10ToLinear;
  const clipLinear = CONSTANTS.grey * 2 ** settings["clip-stops"];
  const codeAbove = table.findIndex((linear) => linear >= clipLinear);
  const overshoot = (table[codeAbove] - clipLinear) / (table[codeAbove] - table[codeAbove - 1]);
  return codeAbove - overshoot;
}

/**
 * Return the clip level as a code value, lowered to one of the LUT's nodes so that interpolation cannot blur it.
 * @param {Settings} settings
 */
export function clipCodeAtNode(settings) {
  const isLegal = settings["in-levels"] === "legal";
  const firstCode = isLegal ? CONSTANTS.legalBlack : 0;
  const lastCode = isLegal ? CONSTANTS.legalWhite : CONSTANTS.codeMax;
  const codesPerNode = (lastCode - firstCode) / (settings.size - 1);
  const clipCode = Math.min(requestedClipCode(settings), lastCode);
  // The small addition stops a rounding error from taking a whole number down by one.
  const node = Math.floor((clipCode - firstCode) / codesPerNode + 1e-6);
  return firstCode + node * codesPerNode;
}
