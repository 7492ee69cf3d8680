/** @file Removes the colour profile from a PNG or a JPEG, because WebKit applies it even when told not to. */

/** @typedef {{start: number, end: number}} ByteRange */

const PNG_MAGIC = 0x89504e47;
const PNG_SIGNATURE_BYTES = 8;
/** A chunk has a length and a type before its data, and a checksum after it, of four bytes each. */
const PNG_CHUNK_OVERHEAD_BYTES = 12;
const PNG_COLOUR_CHUNKS = ["iCCP", "gAMA", "cHRM", "sRGB", "cICP", "mDCV", "cLLI"];
const JPEG_MAGIC = 0xffd8;
const JPEG_MARKER_PREFIX = 0xff;
const JPEG_ICC_PROFILE_MARKER = 0xe2;
const JPEG_START_OF_SCAN_MARKER = 0xda;

/**
 * Find the chunks of a PNG that describe its colour space.
 * @param {DataView} file
 */
function findPngColourChunks(file) {
  const ranges = [];
  let start = PNG_SIGNATURE_BYTES;
  while (start + 8 <= file.byteLength) {
    const end = start + PNG_CHUNK_OVERHEAD_BYTES + file.getUint32(start);
    const type = new TextDecoder().decode(file.buffer.slice(start + 4, start + 8));
    if (PNG_COLOUR_CHUNKS.includes(type)) {
      ranges.push({ start, end });
    }
    start = end;
  }
  return ranges;
}

/**
 * Find the segments of a JPEG that hold its ICC profile.
 * @param {DataView} file
 */
function findJpegProfileSegments(file) {
  const ranges = [];
  let start = 2;
  while (start + 4 <= file.byteLength && file.getUint8(start) === JPEG_MARKER_PREFIX) {
    const marker = file.getUint8(start + 1);
    if (marker === JPEG_START_OF_SCAN_MARKER) {
      break;
    }
    if (marker === JPEG_MARKER_PREFIX) {
      // A repeated prefix is padding.
      start++;
      continue;
    }
    // A segment's length does not count the two bytes of its marker.
    const end = start + 2 + file.getUint16(start + 2);
    if (marker === JPEG_ICC_PROFILE_MARKER) {
      ranges.push({ start, end });
    }
    start = end;
  }
  return ranges;
}

/**
 * Find the parts of a file that describe its colour space. Return undefined unless it is a PNG or a JPEG.
 * @param {DataView} file
 * @returns {ByteRange[] | undefined}
 */
function findColourProfile(file) {
  if (file.byteLength < PNG_SIGNATURE_BYTES) {
    return undefined;
  }
  if (file.getUint32(0) === PNG_MAGIC) {
    return findPngColourChunks(file);
  }
  if (file.getUint16(0) === JPEG_MAGIC) {
    return findJpegProfileSegments(file);
  }
  return undefined;
}

/**
 * Return a copy of a PNG or a JPEG without its colour profile, or undefined for any other format.
 * @param {Blob} file
 */
export async function removeColourProfile(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const ranges = findColourProfile(new DataView(bytes.buffer));
  if (!ranges) {
    return undefined;
  }
  const keptParts = [];
  let keepFrom = 0;
  for (const { start, end } of ranges) {
    keptParts.push(bytes.subarray(keepFrom, start));
    keepFrom = end;
  }
  keptParts.push(bytes.subarray(keepFrom));
  // Firefox fails to decode a blob whose first part is very short, so the parts are joined into one.
  return new Blob([await new Blob(keptParts).arrayBuffer()]);
}
