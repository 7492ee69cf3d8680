/**
 * @file Keeps clipped whites neutral under a white balance, as recipe/highlights.py does for `bake`.
 * A camera records a clipped lamp as white, and a white balance would tint it. So each channel is first
 * limited to its value in the brightest unclipped colour that the white balance makes neutral.
 */
import { clipCodeAtNode } from "./clip-level.js";
import { CONSTANTS } from "./constants.js";
import { UserError } from "./errors.js";
import { showsFalseColour } from "./settings.js";
import { changesBalance, colourMadeNeutral } from "./white-balance.js";
/** @import { Settings } from "./settings.js" */

/**
 * @typedef {object} HighlightLimit
 * @property {number[]} signal The largest signal that each channel of the footage may have.
 * @property {number} stops How bright that colour is after the white balance.
 */

// The brightest neutral is searched for among these levels, as in `bake`.
const FIRST_SEARCHED_STOPS = -8;
const SEARCH_STEPS_PER_STOP = 256;
const SEARCH_STEP_COUNT = 32 * SEARCH_STEPS_PER_STOP;

/**
 * Tell whether the LUT limits highlights. It has no need to unless the white balance tints white.
 * @param {Settings} settings
 */
export function limitsHighlights(settings) {
  return settings.keepsWhitesNeutral && !showsFalseColour(settings) && changesBalance(settings);
}

/**
 * Return the level of one step of the search, in stops from 18% grey.
 * @param {number} step
 */
function searchedStops(step) {
  return FIRST_SEARCHED_STOPS + step / SEARCH_STEPS_PER_STOP;
}

/**
 * Return a colour in linear light at each level of the search, as RGB triples.
 * @param {number[]} colour Its value for a neutral of 1.
 */
function searchedColours(colour) {
  const colours = new Float32Array(3 * SEARCH_STEP_COUNT);
  for (let step = 0; step < SEARCH_STEP_COUNT; step++) {
    const level = CONSTANTS.grey * 2 ** searchedStops(step);
    const scaled = colour.map((value) => level * value);
    colours.set(scaled, 3 * step);
  }
  return colours;
}

/**
 * Find the brightest colour that is not clipped and that the white balance makes neutral.
 * @param {Settings} settings
 * @param {(linear: Float32Array) => Float32Array} encode Converts RGB triples to the footage's signal.
 * @returns {HighlightLimit}
 */
export function findHighlightLimit(settings, encode) {
  const signals = encode(searchedColours(colourMadeNeutral(settings)));
  const clipSignal = clipCodeAtNode(settings) / CONSTANTS.codeMax;
  // The search spans every clip level that the page accepts, so it starts unclipped and ends clipped.
  const firstClippedStep = Math.floor(signals.findIndex((value) => value >= clipSignal) / 3);
  const step = firstClippedStep - 1;
  const signal = Array.from(signals.subarray(3 * step, 3 * step + 3));
  if (Math.min(...signal) <= CONSTANTS.spaces[settings.from].blackSignal) {
    throw new UserError(
      "This white balance is too strong to keep clipped whites neutral. Use a milder one, or turn that option off.",
    );
  }
  return { signal, stops: searchedStops(step) };
}
