/**
 * @file Reads the Picture Control from a Nikon clip's metadata, as the command line does.
 * Only the atoms' headers and Nikon's own atom are loaded, so a clip of any size is quick to read.
 */
import { CONSTANTS } from "./constants.js";
/** @import { FootageSpace } from "./constants.js" */

const NIKON_ATOM_PATH = ["moov", "udta", "NCDT", "NCTG"];
const MAX_ATOMS = 10_000;
const MAX_NIKON_ATOM_BYTES = 2 ** 20;
// An atom starts with a 32-bit size and a name. A size of 1 means that a 64-bit size follows.
const ATOM_HEADER_BYTES = 8;
const LONG_ATOM_HEADER_BYTES = 16;
/** A tag starts with a 32-bit id, a 16-bit type and a 16-bit count of values. */
const TAG_HEADER_BYTES = 8;
/** The size of one value of each TIFF type. Type 0 is not valid. */
const BYTES_PER_TIFF_TYPE = [0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4];
const PICTURE_CONTROL_TAG = 0x2000023;
const PICTURE_CONTROL_NAME_BYTES = 20;

/**
 * Read a text field that may be padded with zeros or spaces.
 * @param {DataView} view
 * @param {number} offset
 * @param {number} length
 */
function readPaddedText(view, offset, length) {
  const text = new TextDecoder("latin1").decode(view.buffer.slice(offset, offset + length));
  return text.split("\0")[0].trim();
}

/**
 * Return the contents of the first atom with this name, or an empty blob if there is none.
 * @param {Blob} parent A file, or the contents of an atom.
 * @param {string} name
 */
async function findAtom(parent, name) {
  let offset = 0;
  for (let count = 0; count < MAX_ATOMS && offset + ATOM_HEADER_BYTES <= parent.size; count++) {
    const header = new DataView(await parent.slice(offset, offset + LONG_ATOM_HEADER_BYTES).arrayBuffer());
    let size = header.getUint32(0);
    let headerBytes = ATOM_HEADER_BYTES;
    if (size === 1 && header.byteLength === LONG_ATOM_HEADER_BYTES) {
      size = Number(header.getBigUint64(ATOM_HEADER_BYTES));
      headerBytes = LONG_ATOM_HEADER_BYTES;
    } else if (size === 0) {
      // The atom runs to the end of its parent.
      size = parent.size - offset;
    }
    if (size < ATOM_HEADER_BYTES) {
      break;
    }
    if (readPaddedText(header, 4, 4) === name) {
      return parent.slice(offset + headerBytes, offset + size);
    }
    offset += size;
  }
  return new Blob();
}

/**
 * Return the offset of the Picture Control tag's data, if there is such a tag.
 * @param {DataView} tags The contents of Nikon's atom.
 */
function findPictureControlData(tags) {
  let offset = 0;
  while (offset + TAG_HEADER_BYTES <= tags.byteLength) {
    const bytesPerValue = BYTES_PER_TIFF_TYPE[tags.getUint16(offset + 4)];
    if (!bytesPerValue) {
      break;
    }
    if (tags.getUint32(offset) === PICTURE_CONTROL_TAG) {
      return offset + TAG_HEADER_BYTES;
    }
    const valueCount = tags.getUint16(offset + 6);
    offset += TAG_HEADER_BYTES + valueCount * bytesPerValue;
  }
  return undefined;
}

/**
 * Return the name of a clip's Picture Control and of the one it is based on. Either may be empty.
 * @param {Blob} file
 */
async function readPictureControl(file) {
  let atom = file;
  for (const name of NIKON_ATOM_PATH) {
    atom = await findAtom(atom, name);
  }
  const tags = new DataView(await atom.slice(0, MAX_NIKON_ATOM_BYTES).arrayBuffer());
  const dataOffset = findPictureControlData(tags);
  if (dataOffset === undefined) {
    return { name: "", base: "" };
  }
  // The data starts with a version number, and later versions have four more bytes before the name.
  const version = readPaddedText(tags, dataOffset, 2);
  const nameOffset = dataOffset + (version === "01" || version === "02" ? 4 : 8);
  return {
    name: readPaddedText(tags, nameOffset, PICTURE_CONTROL_NAME_BYTES),
    base: readPaddedText(tags, nameOffset + PICTURE_CONTROL_NAME_BYTES, PICTURE_CONTROL_NAME_BYTES),
  };
}

/**
 * Reduce a Picture Control's name to capitals and digits, so that "N-Log" becomes "NLOG".
 * @param {string} name
 */
function normaliseControlName(name) {
  return name.toUpperCase().replace(/[^A-Z0-9]/g, "");
}

/**
 * Return the log that a clip's metadata names, if any, with a message for the user.
 * The message is a warning if the clip is in no known log, and empty if it has no Nikon metadata.
 * @param {File} file
 * @returns {Promise<{space?: FootageSpace, message: string}>}
 */
export async function spaceFromNikonMetadata(file) {
  const control = await readPictureControl(file);
  const name = normaliseControlName(control.name);
  const base = normaliseControlName(control.base);
  if (!name && !base) {
    return { message: "" };
  }
  const { logs, displayReferred } = CONSTANTS.pictureControls;
  const opening = `The camera names "${control.name || control.base}"`;
  if (name === "NLOG" && displayReferred.includes(base)) {
    return { message: `${opening}, a Picture Control with other primaries than N-Log's: these LUTs are not for it.` };
  }
  const space = logs[name] ?? logs[base];
  if (space) {
    return { space, message: `${opening}.` };
  }
  if (displayReferred.includes(name) || (displayReferred.includes(base) && !name.includes("LOG"))) {
    return { message: `${opening}: this is a finished picture and no log, so it needs none of these LUTs.` };
  }
  return { message: `${opening}, which this page does not know. Check that the footage is set right.` };
}
