/** A PNG or a JPEG without its colour profile. WebKit applies one even when told not to. */

const COLOUR_CHUNKS = ["iCCP", "gAMA", "cHRM", "sRGB", "cICP", "mDCV", "cLLI"];
const [JPEG_PROFILE, JPEG_SCAN] = [0xe2, 0xda];

/** The start and end of each part that names colours; nothing for another format. @param {DataView} file */
function colourParts(file) {
  const parts = [];
  if (file.byteLength < 8) return undefined;
  if (file.getUint32(0) === 0x89504e47) {
    for (let at = 8, end; at + 8 <= file.byteLength; at = end) {
      end = at + 12 + file.getUint32(at);
      if (COLOUR_CHUNKS.includes(new TextDecoder().decode(file.buffer.slice(at + 4, at + 8)))) parts.push([at, end]);
    }
  } else if (file.getUint16(0) === 0xffd8) {
    for (let at = 2, end; at + 4 <= file.byteLength && file.getUint8(at) === 0xff && file.getUint8(at + 1) !== JPEG_SCAN; at = end) {
      end = at + (file.getUint8(at + 1) === 0xff ? 1 : 2 + file.getUint16(at + 2));
      if (file.getUint8(at + 1) === JPEG_PROFILE) parts.push([at, end]);
    }
  } else return undefined;
  return parts;
}

/** Nothing for another format. @param {Blob} file */
export async function withoutProfile(file) {
  const bytes = await file.arrayBuffer();
  const edges = colourParts(new DataView(bytes))?.flat();
  if (!edges) return undefined;
  const ends = [0, ...edges, bytes.byteLength];
  return new Blob(ends.flatMap((at, index) => (index % 2 ? [] : [new Uint8Array(bytes).subarray(at, ends[index + 1])])));
}
