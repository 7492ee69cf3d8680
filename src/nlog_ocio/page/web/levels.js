/** @file Detects whether a picture's levels were changed, by the rules of `nlog-ocio inspect`. */
import { CONSTANTS } from "./constants.js";
import { dot } from "./maths.js";

/**
 * @typedef {object} LevelsEvidence
 * @property {Float32Array} pixels RGB as the browser gave it, at LEVELS_SAMPLE_SIZE.
 * @property {boolean} browserStretched Whether the browser stretched the file's code values.
 * @property {"full" | "legal"} [taggedRange] The range that the file states, if it states one.
 */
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
      const luma = dot(CONSTANTS.lumaWeights.bt709, pixels.subarray(start, start + 3));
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
 * Return the luma of each block as the file stores it, sorted from dark to bright.
 * @param {LevelsEvidence} evidence
 */
function sortedStoredCodes({ pixels, browserStretched }) {
  const lumas = sortedBlockLumas(pixels);
  return browserStretched ? lumas.map(squeezeCode) : lumas;
}

/**
 * Tell whether a picture's shadows bunch up at one code value.
 * Shadows do that at black, but they thin out towards the darkest part of a bright picture.
 * @param {Float32Array} sortedCodes
 * @param {number} code
 * @param {number} tolerance How far from `code` the darkest part may be.
 * @param {number} bunchWidth How far above `code` the bunch may reach.
 */
function shadowsBunchAt(sortedCodes, code, tolerance, bunchWidth) {
  const { outlierPercent, minShareAtBlack } = CONSTANTS.levels;
  const darkest = quantile(sortedCodes, outlierPercent / 100);
  return Math.abs(darkest - code) <= tolerance && quantile(sortedCodes, minShareAtBlack) < code + bunchWidth;
}

/**
 * Tell whether a picture's shadows bunch up at N-Log's black, which a finished picture's seldom do.
 * @param {LevelsEvidence} evidence
 */
export function hasShadowsAtNLogBlack(evidence) {
  const { marginCodes } = CONSTANTS.levels;
  const blackCode = CONSTANTS.spaces.nlog.blackSignal * CONSTANTS.codeMax;
  return shadowsBunchAt(sortedStoredCodes(evidence), blackCode, marginCodes, 2 * marginCodes);
}

/**
 * Decide the levels of a picture whose shadows stop where black lies in a legal-range copy.
 * A dim shot or a little flare looks the same, so only a tag can confirm legal range.
 * @param {LevelsEvidence} evidence
 * @returns {DetectedLevels}
 */
function levelsOfPossibleLegalCopy({ taggedRange, browserStretched }) {
  if (taggedRange === "legal") {
    // The browser's stretch is the right way to read a legal-range copy.
    const levels = browserStretched ? "recorded" : "squeezed";
    return { levels, isConclusive: true, reason: "Read as legal range, because its tag and its shadows agree." };
  }
  const levels = browserStretched ? "stretched" : "recorded";
  if (taggedRange === "full") {
    const reason = 'Read as full range, as it is tagged. Choose "Legal range" only if you know that the tag is wrong.';
    return { levels, isConclusive: false, reason };
  }
  const reason =
    "Read as full range. It may be a legal-range copy, or only a shot with no deep shadows. " +
    'If black objects look grey, choose "Legal range".';
  return { levels, isConclusive: false, reason };
}

/**
 * Decide the levels of a picture whose shadows lie far below the log's black, where no camera puts them.
 * @param {LevelsEvidence} evidence
 * @param {number} darkest The code value of the picture's darkest part.
 * @param {number} blackCode
 * @returns {DetectedLevels}
 */
function levelsBelowBlack({ browserStretched }, darkest, blackCode) {
  const stretchExplainsIt = squeezeCode(darkest) > blackCode - 1.5 * CONSTANTS.levels.marginCodes;
  if (stretchExplainsIt && !browserStretched) {
    const reason = "Its shadows show that it was stretched from full range, so the preview undoes that.";
    return { levels: "stretched", isConclusive: true, reason };
  }
  const reason = "Its shadows are far below the log's black. Check that no LUT has been applied to it.";
  return { levels: browserStretched ? "stretched" : "recorded", isConclusive: true, reason };
}

/**
 * Detect a picture's levels from its range tag, and from where its shadows and highlights lie.
 * @param {LevelsEvidence} evidence
 * @param {number} blackCode The code value of black in the footage's log.
 * @returns {DetectedLevels}
 */
export function detectLevels(evidence, blackCode) {
  const { marginCodes, outlierPercent } = CONSTANTS.levels;
  const codes = sortedStoredCodes(evidence);
  const darkest = quantile(codes, outlierPercent / 100);
  const brightest = quantile(codes, (100 - outlierPercent) / 100);
  const exceedsLegalWhite = brightest > CONSTANTS.legalWhite + marginCodes;
  const squeezedBlack = squeezeCode(blackCode);
  const tolerance = 0.6 * marginCodes;

  if (shadowsBunchAt(codes, squeezedBlack, tolerance, tolerance) && !exceedsLegalWhite) {
    return levelsOfPossibleLegalCopy(evidence);
  }
  if (darkest < blackCode - 2 * marginCodes) {
    return levelsBelowBlack(evidence, darkest, blackCode);
  }
  const levels = evidence.browserStretched ? "stretched" : "recorded";
  if (darkest < squeezedBlack - marginCodes || exceedsLegalWhite) {
    return { levels, isConclusive: true, reason: "Read as full range, which its pixels confirm." };
  }
  if (evidence.taggedRange === "full") {
    return { levels, isConclusive: false, reason: "Read as full range, as it is tagged." };
  }
  const reason =
    `Read as full range. Its darkest part is at code value ${Math.round(darkest)}, ` +
    "which fits both full and legal range.";
  return { levels, isConclusive: false, reason };
}
