/**
 * @file Detects what kind of LUT the user has opened, and which log it expects.
 * A header that nlog-ocio wrote decides. Otherwise the page guesses from the name or the values.
 */
import { CONSTANTS, LOG_SPACES } from "./constants.js";
/** @import { FootageSpace, LogSpace, LogSpaceInfo } from "./constants.js" */
/** @import { LookKind } from "./settings.js" */

/** @typedef {{lookKind: LookKind, lookSpace: LogSpace | "", reason: string}} DetectedLook */
/** @typedef {(rgb: number[]) => Float32Array} ApplyLook Puts one colour through the LUT alone. */
/** @typedef {{logSpace: LogSpace | "", isDisplay: boolean, isLegal: boolean, label: string}} HeaderEncoding */

/** How far from grey, in signal, the LUT is probed for its effect on saturation. */
const PROBE_STEP = 0.03;
// A rendering shows these signs. They are signals, or ratios of signals.
const MIN_RENDERING_SATURATION_GAIN = 1.2;
const MAX_RENDERING_BLACK_RATIO = 0.72;
const MIN_RENDERING_WHITE_LIFT = 0.09;
/** A contrast curve for Rec.709 moves the middle of the signal by less than this. */
const MAX_S_CURVE_MIDPOINT_SHIFT = 0.08;
// A grade in scene light shows these signs.
const MAX_GRADE_BLACK_SHIFT = 0.004;
const MIN_GRADE_GREY_SHIFT = 0.01;

/**
 * Parse the "In:" or "Out:" line of one of our headers, if it has that line.
 * @param {string} header
 * @param {"In" | "Out"} side
 * @returns {HeaderEncoding | undefined}
 */
function parseHeaderEncoding(header, side) {
  const text = new RegExp(`^${side}: (.*)`, "m").exec(header)?.[1];
  if (!text) {
    return undefined;
  }
  return {
    logSpace: LOG_SPACES.find((key) => text.startsWith(`${CONSTANTS.spaces[key].name},`)) ?? "",
    isDisplay: text.startsWith(CONSTANTS.display),
    isLegal: text.includes("legal levels"),
    // The label leaves out the closing remark, such as "(0..1 is codes 0..1023)."
    label: text.replace(/ \(0\.\..*|\.$/, ""),
  };
}

/**
 * Tell whether the page can apply a LUT with this input and output correctly.
 * @param {HeaderEncoding} input
 * @param {HeaderEncoding} output
 * @param {LookKind} lookKind
 * @param {LogSpace | ""} lookSpace
 */
function isSupportedLook(input, output, lookKind, lookSpace) {
  if (input.isLegal && lookSpace !== "stretched") {
    return false;
  }
  if (output.isLegal && lookKind !== "display") {
    return false;
  }
  if (input.isDisplay) {
    return output.isDisplay;
  }
  return lookSpace !== "" && (output.isDisplay || output.logSpace === lookSpace);
}

/**
 * Read the kind of a LUT from its header, if nlog-ocio wrote it.
 * @param {string} header
 * @returns {DetectedLook | undefined}
 */
function detectLookFromHeader(header) {
  const input = parseHeaderEncoding(header, "In");
  const output = parseHeaderEncoding(header, "Out");
  if (!header.includes(CONSTANTS.marker) || !input || !output) {
    return undefined;
  }
  const lookSpace = input.isLegal && input.logSpace === "nlog" ? "stretched" : input.logSpace;

  /** @type {LookKind} */
  let lookKind = "display";
  if (input.isDisplay) {
    lookKind = "rec709";
  } else if (lookSpace && output.logSpace) {
    lookKind = "log";
  }

  let reason = "These choices come from the LUT's header.";
  if (!isSupportedLook(input, output, lookKind, lookSpace)) {
    reason =
      `This page cannot use this LUT correctly, so remove it. Its header says that its input is "${input.label}" ` +
      `and its output is "${output.label}".`;
  } else if (output.isLegal) {
    reason = "Its header says that its output is already legal range, so leave LUT output at full range.";
  }
  return { lookKind, lookSpace, reason };
}

/**
 * Return the log that a LUT's name mentions, or "" if it mentions none.
 * @param {string} name
 */
function guessLookSpaceFromName(name) {
  if (/log3g10/i.test(name)) {
    return "log3g10";
  }
  if (/(?<![a-z])n.?log/i.test(name)) {
    return "nlog";
  }
  return "";
}

/**
 * Return the kind that a name such as "NLog_to_Rec709" implies, if it implies one.
 * @param {string} name
 */
function guessLookKindFromName(name) {
  if (/log.*(to|2).?(n.?)?log/i.test(name)) {
    return "log";
  }
  if (/log.*(to|2).?(rec|bt)?.?(709|1886)/i.test(name)) {
    return "display";
  }
  return undefined;
}

/**
 * Return the mean of the three channels that a LUT gives for a neutral input.
 * @param {ApplyLook} applyLook
 * @param {number} signal
 */
function neutralResponse(applyLook, signal) {
  const [red, green, blue] = applyLook([signal, signal, signal]);
  return (red + green + blue) / 3;
}

/**
 * Return how much more a LUT amplifies colour differences near grey than differences in brightness.
 * @param {ApplyLook} applyLook
 * @param {number} grey A signal.
 */
function saturationGain(applyLook, grey) {
  const redder = applyLook([grey + PROBE_STEP, grey - PROBE_STEP, grey]);
  const greener = applyLook([grey - PROBE_STEP, grey + PROBE_STEP, grey]);
  const colourChange = (redder[0] - redder[1] - greener[0] + greener[1]) / 2;
  const brighter = neutralResponse(applyLook, grey + PROBE_STEP);
  const darker = neutralResponse(applyLook, grey - PROBE_STEP);
  return colourChange / (brighter - darker);
}

/**
 * Tell whether a LUT seems to render log for a display.
 * A log's black lies well up its signal, and its white well down. A rendering pulls them apart.
 * @param {ApplyLook} applyLook
 * @param {LogSpaceInfo} log
 */
function seemsToRenderLog(applyLook, { blackSignal, greySignal, whiteSignal }) {
  // Measuring from the LUT's own darkest to its own brightest ignores a fade or legal levels.
  const darkest = neutralResponse(applyLook, 0);
  const brightest = neutralResponse(applyLook, 1);
  /** @param {number} signal */
  const normalised = (signal) => (neutralResponse(applyLook, signal) - darkest) / (brightest - darkest);

  const hasToe = normalised(blackSignal) < MAX_RENDERING_BLACK_RATIO * blackSignal;
  const liftsWhite = normalised(whiteSignal) > whiteSignal + MIN_RENDERING_WHITE_LIFT;
  const saturates = saturationGain(applyLook, greySignal) > MIN_RENDERING_SATURATION_GAIN;
  const isEvenSCurve = Math.abs(normalised(0.5) - 0.5) < MAX_S_CURVE_MIDPOINT_SHIFT;
  const halvesBlack = neutralResponse(applyLook, blackSignal) < blackSignal / 2;
  return hasToe && (liftsWhite || saturates || (halvesBlack && !isEvenSCurve));
}

/**
 * Tell whether a LUT seems to be a grade in scene light, which leaves black alone and moves grey.
 * @param {ApplyLook} applyLook
 * @param {LogSpaceInfo} log
 */
function seemsToGradeLog(applyLook, { blackSignal, greySignal }) {
  const keepsBlack = Math.abs(neutralResponse(applyLook, blackSignal) - blackSignal) < MAX_GRADE_BLACK_SHIFT;
  const gradedGrey = applyLook([greySignal, greySignal, greySignal]);
  const movesGrey = gradedGrey.some((value) => Math.abs(value - greySignal) > MIN_GRADE_GREY_SHIFT);
  return keepsBlack && movesGrey;
}

/**
 * Guess the kind of a LUT from what it does to greys.
 * @param {ApplyLook} applyLook
 * @param {LogSpaceInfo} log The log that the LUT would expect.
 */
function guessLookKindFromValues(applyLook, log) {
  if (seemsToRenderLog(applyLook, log)) {
    return "display";
  }
  if (seemsToGradeLog(applyLook, log)) {
    return "log";
  }
  return "rec709";
}

/**
 * Detect a LUT's kind and the log that it expects, with a reason to show to the user.
 * @param {string} fileName
 * @param {string} header
 * @param {FootageSpace} footageSpace
 * @param {ApplyLook} applyLook
 * @returns {DetectedLook}
 */
export function detectLook(fileName, header, footageSpace, applyLook) {
  const fromHeader = detectLookFromHeader(header);
  if (fromHeader) {
    return fromHeader;
  }
  const titleLine = /^title.*/im.exec(header)?.[0] ?? "";
  const nameAndTitle = `${fileName} ${titleLine}`;
  const lookSpace = guessLookSpaceFromName(nameAndTitle);
  const kindFromName = guessLookKindFromName(nameAndTitle);
  if (kindFromName) {
    return { lookKind: kindFromName, lookSpace, reason: "These choices are a guess from the LUT's name. Check them." };
  }
  const lookKind = guessLookKindFromValues(applyLook, CONSTANTS.spaces[lookSpace || footageSpace]);
  return { lookKind, lookSpace, reason: "These choices are a guess from what the LUT does to greys. Check them." };
}
