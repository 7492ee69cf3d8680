/** @file Reads the Picture Control from a Nikon clip's metadata, as the command line does. */
import { loadAtom, readPaddedText } from "./atoms.js";

/** @typedef {{name: string, base: string}} PictureControl Its name, and that of the one it is based on. */

const NIKON_ATOM_PATH = ["moov", "udta", "NCDT", "NCTG"];
/** A tag starts with a 32-bit id, a 16-bit type and a 16-bit count of values. */
const TAG_HEADER_BYTES = 8;
/** The size of one value of each TIFF type. Type 0 is not valid. */
const BYTES_PER_TIFF_TYPE = [0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4];
const PICTURE_CONTROL_TAG = 0x2000023;
const PICTURE_CONTROL_NAME_BYTES = 20;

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
 * Return a clip's Picture Control. Both names are empty if the clip has no Nikon metadata.
 * @param {Blob} file
 * @returns {Promise<PictureControl>}
 */
export async function readPictureControl(file) {
  const tags = await loadAtom(file, NIKON_ATOM_PATH);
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
