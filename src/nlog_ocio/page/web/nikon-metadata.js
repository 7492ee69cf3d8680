/** What Nikon's atom says of a clip, as footage/reading/nikon_metadata.py reads it. Only it is loaded. */
import { CONSTANTS } from "./constants.js";
/** @typedef {import("./settings.js").Settings} Settings */

const ATOM_PATH = ["moov", "udta", "NCDT", "NCTG"];
const MAX_ATOMS = 10_000;
const MAX_ATOM_BYTES = 1 << 20;
const PICTURE_CONTROL = 0x2000023;
const BYTES_PER_VALUE = [0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4];

/** @param {DataView} view @param {number} at @param {number} length */
function textAt(view, at, length) {
  return new TextDecoder("latin1").decode(view.buffer.slice(at, at + length)).split("\0")[0].trim();
}

/** The contents of the atom of that name. @param {Blob} blob @param {string} name */
async function atomIn(blob, name) {
  for (let at = 0, count = 0; at + 8 <= blob.size && count < MAX_ATOMS; count++) {
    const head = new DataView(await blob.slice(at, at + 16).arrayBuffer());
    const isLong = head.getUint32(0) === 1 && head.byteLength === 16;
    const size = isLong ? Number(head.getBigUint64(8)) : head.getUint32(0) || blob.size - at;
    if (size < 8) break;
    if (textAt(head, 4, 4) === name) return blob.slice(at + (isLong ? 16 : 8), at + size);
    at += size;
  }
  return new Blob();
}

/** The Picture Control's name and its base. @param {Blob} file */
async function controlOf(file) {
  for (const name of ATOM_PATH) file = await atomIn(file, name);
  const tags = new DataView(await file.slice(0, MAX_ATOM_BYTES).arrayBuffer());
  for (let at = 0; at + 8 <= tags.byteLength && BYTES_PER_VALUE[tags.getUint16(at + 4)];) {
    if (tags.getUint32(at) === PICTURE_CONTROL) {
      const start = at + (/^0[12]/.test(textAt(tags, at + 8, 2)) ? 12 : 16);
      return [textAt(tags, start, 20), textAt(tags, start + 20, 20)];
    }
    at += 8 + tags.getUint16(at + 6) * BYTES_PER_VALUE[tags.getUint16(at + 4)];
  }
  return ["", ""];
}

/** Which log the camera names, or a warning. @param {File} file @returns {Promise<{from?: Settings["from"], says: string}>} */
export async function cameraSays(file) {
  const control = await controlOf(file);
  const [name, base] = control.map((text) => text.toUpperCase().replace(/[^A-Z0-9]/g, ""));
  if (!name && !base) return { says: "" };
  const { logs, ordinary } = CONSTANTS.controls;
  const named = `The camera names "${control[0] || control[1]}"`;
  if (name === "NLOG" && ordinary.includes(base)) {
    return { says: `${named}, a Picture Control with other primaries than N-Log's: these LUTs are not for it.` };
  }
  const from = logs[name] ?? logs[base];
  if (from) return { from, says: `${named}.` };
  return {
    says: ordinary.includes(name) || (ordinary.includes(base) && !name.includes("LOG"))
      ? `${named}: this is a finished picture and no log, so it needs none of these LUTs.`
      : `${named}, which this page does not know. Check that the footage is set right.`,
  };
}
