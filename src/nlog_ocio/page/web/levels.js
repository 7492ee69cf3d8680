/** What happened to a picture's levels on its way here, judged from its pixels as `inspect` does. */
import { CONSTANTS } from "./constants.js";
import { dot } from "./white-balance.js";

/** @typedef {"recorded" | "stretched" | "squeezed"} Arrival */
/** @typedef {{arrival: Arrival, sure: boolean, why: string}} Verdict */

const BLOCK = 4;
export const LEVEL_SAMPLES = [512, 288];

/** Luma in codes, averaged so that noise does not pass for shadow, and sorted. @param {Float32Array} rgb */
function blocksOf(rgb) {
  const [width, height] = LEVEL_SAMPLES;
  const blocks = new Float32Array((width * height) / BLOCK ** 2);
  for (let at = 0; at < width * height; at++) {
    const block = Math.floor(at / width / BLOCK) * (width / BLOCK) + Math.floor((at % width) / BLOCK);
    blocks[block] += (dot(CONSTANTS.luma, rgb.subarray(3 * at, 3 * at + 3)) * CONSTANTS.codeMax) / BLOCK ** 2;
  }
  return blocks.sort();
}

/**
 * @param {Float32Array} rgb As the browser gave it. @param {number} black The log's, in codes.
 * @param {boolean} admitted Whether the browser says that it stretched it. @returns {Verdict}
 */
export function judgeLevels(rgb, black, admitted) {
  const { legal: [low, high], codeMax, levels: { margin, tail, bunch } } = CONSTANTS;
  const squeeze = (/** @type {number} */ code) => low + (code * (high - low)) / codeMax;
  const stored = admitted ? blocksOf(rgb).map(squeeze) : blocksOf(rgb);
  const [floor, top] = [tail, 100 - tail].map((percent) => stored[Math.floor((percent / 100) * stored.length)]);
  const near = (/** @type {number} */ code, /** @type {number} */ wanted) => Math.abs(code - wanted) <= 0.6 * margin;
  const bunches = near(floor, squeeze(black)) && stored[Math.floor(bunch * stored.length)] < squeeze(black) + 0.6 * margin;
  const asStored = admitted ? "stretched" : "recorded";
  if (bunches && top <= high + margin) {
    return { arrival: admitted ? "recorded" : "squeezed", sure: true, why: "Taken as a legal-range copy, by its shadows." };
  }
  if (floor < black - 2 * margin) {
    return !admitted && squeeze(floor) > black - 1.5 * margin
      ? { arrival: "stretched", sure: true, why: "Taken as stretched from full range, by its shadows." }
      : { arrival: asStored, sure: true, why: "Its shadows are far below the log's black. Has it a LUT on it already?" };
  }
  const sure = floor < squeeze(black) - margin || top > high + margin;
  return {
    arrival: asStored, sure,
    why: sure ? "Taken as full range, by its pixels." : "Taken as full range: it is too bright to show its levels.",
  };
}
