/**
 * @file Detects a clip's colour space from its metadata, by the rules of `nlog-ocio inspect`.
 * If the colour tags or the pixels contradict the metadata, the user is told.
 */
import { CONSTANTS } from "./constants.js";
/** @import { ColourTags } from "./colour-tags.js" */
/** @import { FootageSpace } from "./constants.js" */
/** @import { PictureControl } from "./nikon-metadata.js" */

/**
 * @typedef {object} DetectedSpace
 * @property {FootageSpace} [space] The log that the metadata names, if it can be trusted.
 * @property {string} message What to tell the user. It is empty if the clip states nothing.
 */

/** Matches "log" as a word of its own in a name, as in "MyLog" but not in "Analog400". */
const LOG_IN_NAME = new RegExp(CONSTANTS.pictureControls.logInNamePattern, "i");

/**
 * Reduce a Picture Control's name to capitals and digits, so that "N-Log" becomes "NLOG".
 * @param {string} name
 */
function normaliseControlName(name) {
  return name.toUpperCase().replace(/[^A-Z0-9]/g, "");
}

/**
 * Return a reason to think that a clip is N-Log, or "" if there is none.
 * @param {ColourTags} tags
 * @param {boolean} hasNLogBlack
 */
function signOfNLog(tags, hasNLogBlack) {
  if (tags.hasRec2020Primaries || tags.matrix === "bt2020") {
    return "it is tagged BT.2020";
  }
  if (hasNLogBlack) {
    return "its shadows stop at N-Log's black";
  }
  return "";
}

/**
 * Return the message for a clip whose metadata names an ordinary Picture Control.
 * @param {string} opening The start of a sentence that names the clip and its Picture Control.
 * @param {string} sign From `signOfNLog`.
 */
function finishedPictureMessage(opening, sign) {
  if (sign) {
    return `${opening}, but it looks like N-Log, because ${sign}. If you shot N-Log, set Footage to N-Log.`;
  }
  return `${opening}. It is a finished picture, not log footage, so do not use a LUT from this page on it.`;
}

/**
 * Return the message for a clip that was shot with our own Picture Control named N-Log.
 * @param {string} opening The start of a sentence that names the clip and its Picture Control.
 * @param {ColourTags} tags
 */
function nlogPictureControlMessage(opening, tags) {
  if (tags.hasRec2020Primaries) {
    return `${opening}, but it is tagged BT.2020, as real N-Log is. Use this page only if you shot real N-Log.`;
  }
  return `${opening}, whose primaries differ from real N-Log's. Do not use a LUT from this page on it.`;
}

/**
 * Return the log that a clip's metadata names, if any, with a message for the user.
 * @param {string} fileName
 * @param {{control: PictureControl, tags: ColourTags}} metadata
 * @param {boolean} hasNLogBlack Whether the clip's shadows bunch up at N-Log's black.
 * @returns {DetectedSpace}
 */
export function detectFootageSpace(fileName, { control, tags }, hasNLogBlack) {
  if (tags.hdrTransfer) {
    const message =
      `${fileName} is tagged ${tags.hdrTransfer}, so it is an HDR picture and not log footage. ` +
      "Do not use a LUT from this page on it, unless you know that the tag is wrong.";
    return { message };
  }
  const name = normaliseControlName(control.name);
  const base = normaliseControlName(control.base);
  if (!name && !base) {
    return { message: "" };
  }

  const { logs, displayReferred } = CONSTANTS.pictureControls;
  const opening = `The metadata of ${fileName} names the Picture Control "${control.name || control.base}"`;
  const hasOrdinaryBase = displayReferred.includes(base);
  if (name === "NLOG" && hasOrdinaryBase) {
    return { message: nlogPictureControlMessage(opening, tags) };
  }
  const space = logs[name] ?? logs[base];
  if (space) {
    const { shortName } = CONSTANTS.spaces[space];
    return { space, message: `The metadata of ${fileName} says ${shortName}, so Footage is now set to ${shortName}.` };
  }
  if (displayReferred.includes(name) || (hasOrdinaryBase && !LOG_IN_NAME.test(control.name))) {
    return { message: finishedPictureMessage(opening, signOfNLog(tags, hasNLogBlack)) };
  }
  return { message: `${opening}, which this page does not know. Check that Footage is set to the log that you shot.` };
}
