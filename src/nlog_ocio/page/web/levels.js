/** @file Detects from a picture's pixels whether its levels were changed, as `nlog-ocio inspect` does. */
import { CONSTANTS } from "./constants.js";
import { dot } from "./maths.js";

/**
 * @typedef {object} DetectedLevels
 * @property {"recorded" | "stretched" | "squeezed"} levels How the pixels relate to the camera's codes.
 *   Stretched is full range that was read as legal range. Squeezed is a legal-range copy read as full range.
 * @property {boolean} isConclusive False if another frame might show the levels better.
 * @property {string} reason A sentence for the user.
 */

/** The size of the copy of the picture that is examined. */
export const LEVELS_SAMPLE_SIZE = { width: 512, height: 288 };
const BLOCK_SIDE = 4;

/**
 * Return the luma of each block of pixels in codes, sorted from dark to bright.
 * Averaging over blocks stops noise from passing for shadow.
 * @param {Float32Array} pixels
 */
function sortedBlockLumas(pixels) {
  const { width, height } = LEVELS_SAMPLE_SIZE;
  const pixelsPerBlock = BLOCK_SIDE ** 2;
  const blocksPerRow = width / BLOCK_SIDE;
  const lumas = new Float32Array((width * height) / pixelsPerBlock);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const start = 3 * (y * width + x);
      const luma = dot(CONSTANTS.rec709Luma, pixels.subarray(start, start + 3));
      const block = Math.floor(y / BLOCK_SIDE) * blocksPerRow + Math.floor(x / BLOCK_SIDE);
      lumas[block] += (luma * CONSTANTS.codeMax) / pixelsPerBlock;
    }
  }
  return lumas.sort();
}

/**
 * Map a full-range code into the legal range.
 * @param {number} code
 */
function squeezeCode(code) {
  const { legalBlack, legalWhite, codeMax } = CONSTANTS;
  return legalBlack + (code * (legalWhite - legalBlack)) / codeMax;
}

/**
 * Return the value below which a given share of the values lie.
 * @param {Float32Array} sortedValues
 * @param {number} share From 0 up to, but not including, 1.
 */
function quantile(sortedValues, share) {
  return sortedValues[Math.floor(share * sortedValues.length)];
}

/**
 * Detect a picture's levels from where its shadows and highlights lie.
 * @param {Float32Array} pixels RGB as the browser gave it, at LEVELS_SAMPLE_SIZE.
 * @param {number} blackCode The code of black in the footage's log.
 * @param {boolean} browserStretched Whether the browser reports that it stretched the file's codes.
 * @returns {DetectedLevels}
 */
export function detectLevels(pixels, blackCode, browserStretched) {
  const { marginCodes, outlierPercent, minShareAtBlack } = CONSTANTS.levels;
  const lumas = sortedBlockLumas(pixels);
  const fileCodes = browserStretched ? lumas.map(squeezeCode) : lumas;
  const darkest = quantile(fileCodes, outlierPercent / 100);
  const brightest = quantile(fileCodes, (100 - outlierPercent) / 100);
  const exceedsLegalWhite = brightest > CONSTANTS.legalWhite + marginCodes;
  const squeezedBlack = squeezeCode(blackCode);

  // Shadows bunch up on black, but thin out towards a bright picture's darkest code.
  const tolerance = 0.6 * marginCodes;
  const startsAtSqueezedBlack = Math.abs(darkest - squeezedBlack) <= tolerance;
  const shadowsBunchUp = quantile(fileCodes, minShareAtBlack) < squeezedBlack + tolerance;
  if (startsAtSqueezedBlack && shadowsBunchUp && !exceedsLegalWhite) {
    // The browser's stretch is the right way to read a legal-range copy.
    const levels = browserStretched ? "recorded" : "squeezed";
    return { levels, isConclusive: true, reason: "Taken as a legal-range copy, by its shadows." };
  }

  const levels = browserStretched ? "stretched" : "recorded";
  if (darkest < blackCode - 2 * marginCodes) {
    const stretchExplainsIt = squeezeCode(darkest) > blackCode - 1.5 * marginCodes;
    if (stretchExplainsIt && !browserStretched) {
      const reason = "Taken as stretched from full range, by its shadows.";
      return { levels: "stretched", isConclusive: true, reason };
    }
    const reason = "Its shadows are far below the log's black. Has it a LUT on it already?";
    return { levels, isConclusive: true, reason };
  }
  if (darkest < squeezedBlack - marginCodes || exceedsLegalWhite) {
    return { levels, isConclusive: true, reason: "Taken as full range, by its pixels." };
  }
  return { levels, isConclusive: false, reason: "Taken as full range: it is too bright to show its levels." };
}
