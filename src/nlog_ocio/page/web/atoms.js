/**
 * @file Finds the atoms (boxes) of a QuickTime or MP4 file.
 * Only the atoms' headers are loaded, so a clip of any size is quick to search.
 */

const MAX_ATOMS = 10_000;
const MAX_LOADED_ATOM_BYTES = 2 ** 20;
// An atom starts with a 32-bit size and a name. A size of 1 means that a 64-bit size follows.
const ATOM_HEADER_BYTES = 8;
const LONG_ATOM_HEADER_BYTES = 16;

/**
 * Read a text field that may be padded with zeros or spaces.
 * @param {DataView} view
 * @param {number} offset
 * @param {number} length
 */
export function readPaddedText(view, offset, length) {
  const text = new TextDecoder("latin1").decode(view.buffer.slice(offset, offset + length));
  return text.split("\0")[0].trim();
}

/**
 * Yield the name and the contents of each atom that lies directly inside another.
 * @param {Blob} parent A file, or the contents of an atom.
 */
export async function* childAtoms(parent) {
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
      return;
    }
    yield { name: readPaddedText(header, 4, 4), contents: parent.slice(offset + headerBytes, offset + size) };
    offset += size;
  }
}

/**
 * Return the contents of the first atom at a path, or an empty blob if there is none.
 * @param {Blob} parent A file, or the contents of an atom.
 * @param {string[]} path The names of the atoms, from the outermost inwards.
 * @returns {Promise<Blob>}
 */
export async function findAtom(parent, path) {
  if (path.length === 0) {
    return parent;
  }
  for await (const { name, contents } of childAtoms(parent)) {
    if (name === path[0]) {
      return findAtom(contents, path.slice(1));
    }
  }
  return new Blob();
}

/**
 * Load the first megabyte of the atom at a path. The result is empty if there is no such atom.
 * @param {Blob} parent
 * @param {string[]} path
 */
export async function loadAtom(parent, path) {
  const contents = await findAtom(parent, path);
  return new DataView(await contents.slice(0, MAX_LOADED_ATOM_BYTES).arrayBuffer());
}
