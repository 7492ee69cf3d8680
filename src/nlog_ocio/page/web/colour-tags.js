/**
 * @file Reads the colour tags of a QuickTime or MP4 clip from the file itself.
 * A browser's own report cannot be used. Chromium calls a clip BT.709 and legal range unless all of
 * its tags are set, and N-Log has no transfer tag that could be set.
 */
import { childAtoms, findAtom, loadAtom, readPaddedText } from "./atoms.js";
import { readH264Tags, readH265Tags } from "./sequence-header.js";
/** @import { TagNumbers } from "./sequence-header.js" */

/**
 * @typedef {object} ColourTags A field is undefined if the file does not state a value that we
 *   recognise. The exception is `hasRec2020Primaries`, which is then false.
 * @property {"bt601" | "bt709" | "bt2020"} [matrix]
 * @property {"full" | "legal"} [range]
 * @property {"PQ" | "HLG"} [hdrTransfer]
 * @property {boolean} [hasRec2020Primaries]
 */

// These numbers are from ITU-T H.273.
const UNSPECIFIED_TAG = 2;
const REC2020_PRIMARIES_TAG = 9;
/** @type {Record<number, ColourTags["matrix"]>} */
const MATRIX_BY_TAG = { 1: "bt709", 5: "bt601", 6: "bt601", 9: "bt2020", 10: "bt2020" };
/** @type {Record<number, ColourTags["hdrTransfer"]>} */
const HDR_TRANSFER_BY_TAG = { 16: "PQ", 18: "HLG" };

const HANDLER_TYPE_OFFSET = 8;
/** The `stsd` atom has a version and a count before its first entry. */
const SAMPLE_DESCRIPTION_HEADER_BYTES = 8;
/** A video entry has fields of this total size before its own atoms. */
const VIDEO_ENTRY_FIELD_BYTES = 78;
const AVCC_FIRST_SPS_OFFSET = 6;
const HVCC_ARRAY_COUNT_OFFSET = 22;
const H265_SPS_TYPE = 33;

/**
 * Return the atoms that describe the first video track's codec, or an empty blob if there are none.
 * @param {Blob} file
 */
async function findCodecAtoms(file) {
  for await (const track of childAtoms(await findAtom(file, ["moov"]))) {
    if (track.name !== "trak") {
      continue;
    }
    const handler = await loadAtom(track.contents, ["mdia", "hdlr"]);
    if (readPaddedText(handler, HANDLER_TYPE_OFFSET, 4) !== "vide") {
      continue;
    }
    const descriptions = await findAtom(track.contents, ["mdia", "minf", "stbl", "stsd"]);
    const firstEntry = await childAtoms(descriptions.slice(SAMPLE_DESCRIPTION_HEADER_BYTES)).next();
    if (!firstEntry.done) {
      return firstEntry.value.contents.slice(VIDEO_ENTRY_FIELD_BYTES);
    }
  }
  return new Blob();
}

/**
 * Return the NAL unit that follows the 16-bit length at `offset`.
 * @param {DataView} atom
 * @param {number} offset
 */
function nalUnitAt(atom, offset) {
  return new Uint8Array(atom.buffer, offset + 2, atom.getUint16(offset));
}

/**
 * Return the tags in a `colr` atom. MP4's form states the range, and QuickTime's does not.
 * @param {DataView} atom
 * @returns {TagNumbers}
 */
function parseColrAtom(atom) {
  const form = readPaddedText(atom, 0, 4);
  if (form !== "nclx" && form !== "nclc") {
    return {};
  }
  const tags = { primaries: atom.getUint16(4), transfer: atom.getUint16(6), matrix: atom.getUint16(8) };
  if (form === "nclc") {
    return tags;
  }
  return { ...tags, isFullRange: (atom.getUint8(10) & 0x80) !== 0 };
}

/**
 * Return the tags in an `avcC` atom, which holds the headers of H.264.
 * @param {DataView} atom
 */
function parseAvccAtom(atom) {
  return readH264Tags(nalUnitAt(atom, AVCC_FIRST_SPS_OFFSET));
}

/**
 * Return the tags in an `hvcC` atom, which holds the headers of H.265 in one array for each type.
 * @param {DataView} atom
 * @returns {TagNumbers}
 */
function parseHvccAtom(atom) {
  const arrayCount = atom.getUint8(HVCC_ARRAY_COUNT_OFFSET);
  let offset = HVCC_ARRAY_COUNT_OFFSET + 1;
  for (let array = 0; array < arrayCount; array++) {
    const nalType = atom.getUint8(offset) & 0x3f;
    const unitCount = atom.getUint16(offset + 1);
    offset += 3;
    for (let unit = 0; unit < unitCount; unit++) {
      const nalUnit = nalUnitAt(atom, offset);
      if (nalType === H265_SPS_TYPE) {
        return readH265Tags(nalUnit);
      }
      offset += 2 + nalUnit.length;
    }
  }
  return {};
}

/**
 * Parse one of the codec's atoms. An atom that is missing or cut short gives no tags.
 * @param {Blob} codecAtoms
 * @param {string} name
 * @param {(atom: DataView) => TagNumbers} parse
 * @returns {Promise<TagNumbers>}
 */
async function readTagsInAtom(codecAtoms, name, parse) {
  const atom = await loadAtom(codecAtoms, [name]);
  try {
    return parse(atom);
  } catch (error) {
    if (error instanceof RangeError) {
      return {};
    }
    throw error;
  }
}

/**
 * Return the first value of a tag that is not "unspecified".
 * @param {TagNumbers[]} sources
 * @param {"primaries" | "transfer" | "matrix"} field
 */
function firstSpecifiedTag(sources, field) {
  const values = sources.map((source) => source[field] ?? UNSPECIFIED_TAG);
  return values.find((value) => value !== UNSPECIFIED_TAG) ?? UNSPECIFIED_TAG;
}

/**
 * Return a clip's colour tags. The codec's own tags win over those of the container.
 * @param {Blob} file
 * @returns {Promise<ColourTags>}
 */
export async function readColourTags(file) {
  const codecAtoms = await findCodecAtoms(file);
  const sources = [
    await readTagsInAtom(codecAtoms, "avcC", parseAvccAtom),
    await readTagsInAtom(codecAtoms, "hvcC", parseHvccAtom),
    await readTagsInAtom(codecAtoms, "colr", parseColrAtom),
  ];
  const matrix = MATRIX_BY_TAG[firstSpecifiedTag(sources, "matrix")];
  const isFullRange = sources.find((source) => source.isFullRange !== undefined)?.isFullRange;

  /** @type {ColourTags["range"]} */
  let range;
  if (isFullRange) {
    range = "full";
  } else if (isFullRange === false && matrix) {
    // Without a matrix tag, legal range is only an encoder's default and says nothing.
    range = "legal";
  }
  return {
    matrix,
    range,
    hdrTransfer: HDR_TRANSFER_BY_TAG[firstSpecifiedTag(sources, "transfer")],
    hasRec2020Primaries: firstSpecifiedTag(sources, "primaries") === REC2020_PRIMARIES_TAG,
  };
}
