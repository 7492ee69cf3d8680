/** @file Writes the comments and title of the downloaded LUT, word for word as `nlog-ocio bake` does. */
import { CONSTANTS } from "./constants.js";
import { firstRedCode } from "./false-colour.js";
import {
  activeLookKind,
  cameraLight,
  clipSettingKey,
  hasWhiteBalance,
  lookInputSpace,
  sceneLight,
  showsFalseColour,
} from "./settings.js";
import { toPrintableAscii, withSign } from "./text.js";
/** @import { HighlightLimit } from "./highlights.js" */
/** @import { Settings } from "./settings.js" */

/** Matches up to 100 characters that end at a word's end, or else the first 100 of a longer word. */
const WRAPPED_LINE = /\S.{0,99}(?= |$)|\S{100}/g;
const LEGAL_CODES_TEXT = `codes ${CONSTANTS.legalBlack}..${CONSTANTS.legalWhite}`;

/**
 * Describe the range of the LUT's input.
 * @param {Settings} settings
 */
function describeInputRange(settings) {
  if (settings["in-levels"] === "legal") {
    return `legal levels (0..1 is ${LEGAL_CODES_TEXT})`;
  }
  return `full range (0..1 is codes 0..${CONSTANTS.codeMax})`;
}

/**
 * Describe the range of the LUT's output.
 * @param {Settings} settings
 */
function describeOutputRange(settings) {
  if (settings["out-levels"] === "legal") {
    return `legal levels (0..1 is placed on ${LEGAL_CODES_TEXT})`;
  }
  return "full range";
}

/**
 * Describe the display and the view that the LUT renders for.
 * @param {Settings} settings
 */
function describeOutput(settings) {
  if (activeLookKind(settings) === "display") {
    return `${CONSTANTS.display}, as the look renders it`;
  }
  return `${CONSTANTS.display}, ${CONSTANTS.views[settings.view]}`;
}

/**
 * Describe the colour space that the look is applied to.
 * @param {Settings} settings
 */
function describeLookInput(settings) {
  if (settings.lookKind === "rec709") {
    return `${CONSTANTS.display}, after the view`;
  }
  return CONSTANTS.spaces[lookInputSpace(settings)].name;
}

/**
 * Describe the level from which false colour is red, as a code or in stops.
 * @param {Settings} settings
 */
function describeClipLevel(settings) {
  const code = firstRedCode(settings);
  if (clipSettingKey(settings) === "clip-code") {
    return `code ${code}`;
  }
  const stops = Math.log2(CONSTANTS.falseColour.log3g10ToLinear[code] / CONSTANTS.grey);
  return `+${stops.toFixed(2)} stops`;
}

/**
 * Return a sentence about the limit on highlights, if there is one.
 * @param {HighlightLimit | undefined} limit
 */
function describeHighlightLimit(limit) {
  if (!limit) {
    return [];
  }
  // Like Python, and unlike `toFixed`, this rounds a tie such as 4.125 to an even last digit.
  const isTie = Math.abs((100 * limit.stops) % 1) === 0.5;
  const stops = isTie ? (2 * Math.round(50 * limit.stops)) / 100 : limit.stops;
  const sign = stops < 0 ? "" : "+";
  return [`Clipped whites stay neutral: highlights are limited to ${sign}${stops.toFixed(2)} stops.`];
}

/**
 * Return a sentence for each adjustment that the LUT makes.
 * @param {Settings} settings
 */
function describeAdjustments(settings) {
  const sentences = [];
  if (settings.exposure !== 0) {
    sentences.push(`Exposure: ${withSign(settings.exposure)} stops.`);
  }
  if (hasWhiteBalance(settings)) {
    sentences.push(
      `White balance: light ${sceneLight(settings)}, tint ${settings.tint}, ` +
        `camera set to ${cameraLight(settings)}, in cat02.`,
    );
  }
  if (settings.contrast !== 1) {
    sentences.push(`Contrast: ${settings.contrast}.`);
  }
  if (settings.saturation !== 1) {
    sentences.push(`Saturation: ${settings.saturation}.`);
  }
  if (activeLookKind(settings)) {
    sentences.push(`Look: ${settings.look}, applied to ${describeLookInput(settings)}.`);
  }
  if (showsFalseColour(settings)) {
    sentences.push(`Red marks any channel at ${describeClipLevel(settings)} or above.`);
  }
  return sentences;
}

/**
 * Format a sentence as one or more lines of .cube comment.
 * @param {string} sentence
 */
function formatCubeComment(sentence) {
  const lines = toPrintableAscii(sentence).match(WRAPPED_LINE) ?? [];
  return lines.map((line) => `# ${line}\n`).join("");
}

/**
 * Return the comments and the TITLE line that start the .cube file.
 * @param {Settings} settings
 * @param {HighlightLimit | undefined} highlightLimit
 */
export function lutHeader(settings, highlightLimit) {
  const input = CONSTANTS.spaces[settings.from].name;
  const output = describeOutput(settings);
  const title = `${input} to ${output}`;
  const sentences = [
    title,
    `In: ${input}, ${describeInputRange(settings)}.`,
    `Out: ${output}, ${describeOutputRange(settings)}.`,
    ...describeHighlightLimit(highlightLimit),
    ...describeAdjustments(settings),
    "Nodes: sampled; best read tetrahedrally.",
    CONSTANTS.marker,
  ];
  return `${sentences.map(formatCubeComment).join("")}TITLE "${title}"\n`;
}
