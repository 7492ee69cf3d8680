/** Read .cube files in every dialect that lut/read_cube.py reads, and write the plainest one. */
import { CONSTANTS, Refusal } from "./constants.js";

/**
 * @typedef {{size: number, values: Float32Array, low: number[], high: number[]}} Table
 * @typedef {{curve?: Table, cube?: Table, comments?: string}} Look
 */

const COUNTS = new Map([
  ["LUT_1D_SIZE", 1], ["LUT_3D_SIZE", 1], ["LUT_1D_INPUT_RANGE", 2], ["LUT_3D_INPUT_RANGE", 2],
  ["DOMAIN_MIN", 3], ["DOMAIN_MAX", 3],
]);
const COMMENTS_REACH = 8192;
const KEYWORD_LINE = /^[^\S\n]*(?!nan\b|inf)([a-z_]\w*)(.*)$/gim;

/** Only titles differ between legacy code pages, so they can all be read as UTF-8. @param {Uint8Array} bytes */
function decoded(bytes) {
  const zeros = [0, 1].map((odd) => bytes.slice(0, 512).filter((byte, at) => !byte && at % 2 === odd).length);
  const wide = zeros[0] + zeros[1] > Math.min(bytes.length, 512) / 3;
  const text = new TextDecoder(wide ? (zeros[0] > zeros[1] ? "utf-16be" : "utf-16le") : "utf-8").decode(bytes);
  let end = text.length;
  while (end && "\0\x1a".includes(text[end - 1])) end--;
  if (text.slice(0, end).includes("\0")) throw new Refusal("it is not a text file");
  return text.slice(0, end).replace(/\r\n?/g, "\n").replaceAll("\u2212", "-");
}

/** Where a text has no decimal points, a comma between digits is one. @param {string} text */
function withPoints(text) {
  return text.includes(".") ? text : text.replace(/(\d),(?=\d)/g, "$1.");
}

/** @param {string} line */
function numbersOf(line) {
  return (line.match(/[^\s,;]+/g) ?? []).map((word) => {
    if (/^[-+]?(nan|inf)/i.test(word)) throw new Refusal("it holds NaN or an infinite value");
    const value = /^[-+\d.e]+$/i.test(word) ? Number(word) : NaN;
    if (Number.isNaN(value)) throw new Refusal(`"${word.slice(0, 20)}" is not a number`);
    if (!Number.isFinite(Math.fround(value))) throw new Refusal("it holds a value too large for a 32-bit float");
    return value;
  });
}

/** @param {string} text */
function keywordsOf(text) {
  /** @type {Map<string, number[]>} */
  const found = new Map();
  for (const [, word, rest] of text.matchAll(KEYWORD_LINE)) {
    const keyword = word.toUpperCase();
    if (keyword.endsWith("VIDEO_RANGE")) {
      throw new Refusal("it has Resolve's LUT_IN_VIDEO_RANGE or LUT_OUT_VIDEO_RANGE flag, which other hosts "
        + "do not apply; export it for data levels");
    }
    if (!COUNTS.has(keyword)) {
      if (!/^(LUT_|DOMAIN)/.test(keyword) || !/^[\s\d.,e+-]+$/.test(rest)) continue;
      throw new Refusal(`it has the unknown keyword ${word.slice(0, 40)}, which hosts read differently`);
    }
    const numbers = numbersOf(withPoints(rest));
    if (numbers.length !== COUNTS.get(keyword)) throw new Refusal(`${keyword} needs ${COUNTS.get(keyword)} number(s)`);
    if (String(found.get(keyword) ?? numbers) !== String(numbers)) {
      throw new Refusal(`${keyword} stands twice with different values`);
    }
    found.set(keyword, numbers);
  }
  return found;
}

/** @param {Map<string, number[]>} keywords @param {string} keyword @param {number} limit */
function sizeOf(keywords, keyword, limit) {
  const size = keywords.get(keyword)?.[0];
  if (size !== undefined && !(Number.isInteger(size) && size >= 2 && size <= limit)) {
    throw new Refusal(`${keyword} ${size} is not a whole number within the limit of 2 to ${limit}`);
  }
  return size ?? 0;
}

/** @param {string} body @param {number} expected */
function rowsOf(body, expected) {
  if (body.length > 200 * expected + 65536) throw new Refusal("it has far more data than its size announces");
  const values = new Float32Array(3 * expected);
  let count = 0;
  for (const [line] of withPoints(body).matchAll(/\S.*/g)) {
    const row = numbersOf(line);
    if (row.length && row.length !== 3) throw new Refusal(`row ${count + 1} has ${row.length} numbers, not 3`);
    if (row.length && count++ < expected) values.set(row, 3 * (count - 1));
  }
  if (count !== expected) throw new Refusal(`it should have ${expected} rows of numbers, and has ${count}`);
  return values;
}

/** @param {Uint8Array} bytes @returns {Look} */
export function parseCube(bytes) {
  const whole = decoded(bytes);
  const text = whole.replace(/#.*/g, "");
  const keywords = keywordsOf(text);
  const entries = sizeOf(keywords, "LUT_1D_SIZE", CONSTANTS.limits.curve);
  const side = sizeOf(keywords, "LUT_3D_SIZE", CONSTANTS.limits.cube);
  if (!entries && !side) throw new Refusal("it is not a .cube LUT: it has no LUT_1D_SIZE or LUT_3D_SIZE");
  const values = rowsOf(text.replace(KEYWORD_LINE, ""), entries + side ** 3);

  const unit = [[0, 0, 0], [1, 1, 1]];
  let domain = [keywords.get("DOMAIN_MIN") ?? unit[0], keywords.get("DOMAIN_MAX") ?? unit[1]];
  /** @param {string} keyword @param {number} size @param {Float32Array} rows */
  function table(keyword, size, rows) {
    const range = keywords.get(keyword)?.map((end) => [end, end, end]);
    if (!size) {
      if (!range || String(range) === String(unit)) return undefined;
      throw new Refusal(`it has ${keyword} but no such table, which hosts read differently`);
    }
    if (range && ![String(unit), String(range)].includes(String(domain))) {
      throw new Refusal(`its DOMAIN and ${keyword} disagree, and hosts follow either`);
    }
    const [low, high] = range ?? domain;
    if (low.some((value, channel) => value >= high[channel])) throw new Refusal("its input range is empty");
    domain = unit;
    return { size, values: rows, low, high };
  }
  return {
    comments: whole.slice(0, COMMENTS_REACH).replace(/^# ?/gm, ""),
    curve: table("LUT_1D_INPUT_RANGE", entries, values.subarray(0, 3 * entries)),
    cube: table("LUT_3D_INPUT_RANGE", side, values.subarray(3 * entries)),
  };
}

/** The inputs at a cube's nodes, with red changing fastest. @param {number} size */
export function lattice(size) {
  return Float32Array.from({ length: 3 * size ** 3 }, (_, at) =>
    (Math.floor(at / 3 / size ** (at % 3)) % size) / (size - 1));
}

/** @param {string} header @param {number} size @param {Float32Array} values */
export function writeCube(header, size, values) {
  const numbers = Array.from(values, (value, at) => value.toFixed(6) + (at % 3 === 2 ? "\n" : " "));
  return `${header}LUT_3D_SIZE ${size}\n${numbers.join("")}`;
}
