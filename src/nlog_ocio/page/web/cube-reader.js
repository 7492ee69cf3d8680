/** @file Reads .cube files, in every dialect that the command line's reader accepts. */
import { CONSTANTS } from "./constants.js";
import { UserError } from "./errors.js";

/** @typedef {{min: number[], max: number[]}} Domain The RGB inputs that a table covers. */
/** @typedef {{size: number, values: Float32Array, domain: Domain}} LutTable */
/** @typedef {Map<string, number[]>} Keywords The numbers that follow each keyword. */
/**
 * @typedef {object} Look
 * @property {LutTable} [curve] The 1D table, which is applied first.
 * @property {LutTable} [cube] The 3D table.
 * @property {string} header The start of the file, without its comment signs.
 */

/** @type {Domain} */
export const UNIT_DOMAIN = { min: [0, 0, 0], max: [1, 1, 1] };

const NUMBERS_PER_KEYWORD = new Map([
  ["LUT_1D_SIZE", 1],
  ["LUT_3D_SIZE", 1],
  ["LUT_1D_INPUT_RANGE", 2],
  ["LUT_3D_INPUT_RANGE", 2],
  ["DOMAIN_MIN", 3],
  ["DOMAIN_MAX", 3],
]);
/** Matches a line that starts with a word other than NaN or infinity, as the word and the rest. */
const KEYWORD_LINE = /^[^\S\n]*(?!nan\b|inf)([a-z_]\w*)(.*)$/gim;
const MAX_HEADER_CHARACTERS = 8192;
const ENCODING_SAMPLE_BYTES = 512;
const MAX_CHARACTERS_PER_ROW = 200;
const MAX_EXTRA_CHARACTERS = 65536;
/** Some programs end a file with NUL bytes or with DOS's end-of-file character. */
const TRAILING_PADDING = "\0\x1a";

/**
 * Return the error for a file that cannot be used as it is.
 * @param {string} cause A full sentence.
 */
function invalidCubeError(cause) {
  return new UserError(`${cause} Export it again as a standard .cube file.`);
}

/**
 * Tell UTF-16 from UTF-8 by where the zero bytes are.
 * Only titles differ between legacy code pages, so those can all be read as UTF-8.
 * @param {Uint8Array} bytes
 */
function detectEncoding(bytes) {
  const sample = bytes.subarray(0, ENCODING_SAMPLE_BYTES);
  const evenZeros = sample.filter((byte, index) => byte === 0 && index % 2 === 0).length;
  const oddZeros = sample.filter((byte, index) => byte === 0 && index % 2 === 1).length;
  if (evenZeros + oddZeros <= sample.length / 3) {
    return "utf-8";
  }
  return evenZeros > oddZeros ? "utf-16be" : "utf-16le";
}

/**
 * Decode a file to text with Unix line endings and ASCII minus signs.
 * @param {Uint8Array} bytes
 */
function decodeText(bytes) {
  const padded = new TextDecoder(detectEncoding(bytes)).decode(bytes);
  let end = padded.length;
  while (end > 0 && TRAILING_PADDING.includes(padded[end - 1])) {
    end--;
  }
  const text = padded.slice(0, end);
  if (text.includes("\0")) {
    throw invalidCubeError("It is not a text file.");
  }
  return text.replace(/\r\n?/g, "\n").replaceAll("\u2212", "-");
}

/**
 * Turn commas between digits into decimal points, unless the text already has decimal points.
 * @param {string} text
 */
function replaceDecimalCommas(text) {
  if (text.includes(".")) {
    return text;
  }
  return text.replace(/(\d),(?=\d)/g, "$1.");
}

/**
 * Parse one number, which must fit a 32-bit float.
 * @param {string} word
 */
function parseCubeNumber(word) {
  if (/^[-+]?(nan|inf)/i.test(word)) {
    throw invalidCubeError("It contains NaN or an infinite value.");
  }
  const value = Number(word);
  // `Number` alone would also accept hexadecimal and binary.
  if (!/^[-+\d.e]+$/i.test(word) || Number.isNaN(value)) {
    throw invalidCubeError(`It has "${word.slice(0, 20)}" where a number should be.`);
  }
  if (!Number.isFinite(Math.fround(value))) {
    throw invalidCubeError("It contains a value that is too large for a 32-bit float.");
  }
  return value;
}

/**
 * Parse numbers that are separated by spaces, commas or semicolons.
 * @param {string} line
 */
function parseCubeNumbers(line) {
  const words = line.match(/[^\s,;]+/g) ?? [];
  return words.map(parseCubeNumber);
}

/**
 * Throw if an unknown keyword may change the picture in some host. Others, such as TITLE, are harmless.
 * @param {string} word The keyword as the file spells it.
 * @param {string} rest The rest of its line.
 */
function checkKeywordCanBeIgnored(word, rest) {
  const keyword = word.toUpperCase();
  if (keyword.endsWith("VIDEO_RANGE")) {
    throw new UserError(
      "It has Resolve's LUT_IN_VIDEO_RANGE or LUT_OUT_VIDEO_RANGE keyword, which other hosts ignore. " +
        "Export it again for full range (Data Levels: Full).",
    );
  }
  const hasOnlyNumbers = /^[\s\d.,e+-]+$/.test(rest);
  if (/^(LUT_|DOMAIN)/.test(keyword) && hasOnlyNumbers) {
    throw invalidCubeError(`It has the unknown keyword ${word.slice(0, 40)}, which may change the picture.`);
  }
}

/**
 * Collect the keywords that give the tables' sizes and domains.
 * @param {string} text The file without its comments.
 */
function parseKeywords(text) {
  /** @type {Keywords} */
  const keywords = new Map();
  for (const [, word, rest] of text.matchAll(KEYWORD_LINE)) {
    const keyword = word.toUpperCase();
    const expectedCount = NUMBERS_PER_KEYWORD.get(keyword);
    if (expectedCount === undefined) {
      checkKeywordCanBeIgnored(word, rest);
      continue;
    }
    const numbers = parseCubeNumbers(replaceDecimalCommas(rest));
    if (numbers.length !== expectedCount) {
      throw invalidCubeError(`Its ${keyword} line has the wrong count of numbers: it needs ${expectedCount}.`);
    }
    const earlier = keywords.get(keyword);
    if (earlier && !sameNumbers(earlier, numbers)) {
      throw invalidCubeError(`It has two ${keyword} lines with different values.`);
    }
    keywords.set(keyword, numbers);
  }
  return keywords;
}

/**
 * Tell whether two lists of the same length hold the same numbers.
 * @param {number[]} first
 * @param {number[]} second
 */
function sameNumbers(first, second) {
  return first.every((value, index) => value === second[index]);
}

/**
 * Tell whether two domains are equal.
 * @param {Domain} first
 * @param {Domain} second
 */
function sameDomain(first, second) {
  return sameNumbers(first.min, second.min) && sameNumbers(first.max, second.max);
}

/**
 * Return a table's size, or 0 if the file has no such table.
 * @param {Keywords} keywords
 * @param {string} keyword LUT_1D_SIZE or LUT_3D_SIZE.
 * @param {number} maxSize
 */
function readTableSize(keywords, keyword, maxSize) {
  const size = keywords.get(keyword)?.[0];
  if (size === undefined) {
    return 0;
  }
  if (!Number.isInteger(size) || size < 2 || size > maxSize) {
    throw invalidCubeError(`Its ${keyword} is ${size}, but must be a whole number from 2 to ${maxSize}.`);
  }
  return size;
}

/**
 * Parse the rows of both tables into one array of RGB triples.
 * @param {string} body The file without its comments and keywords.
 * @param {number} expectedRows
 */
function parseRows(body, expectedRows) {
  if (body.length > MAX_CHARACTERS_PER_ROW * expectedRows + MAX_EXTRA_CHARACTERS) {
    throw invalidCubeError("It has far more data than its stated size needs.");
  }
  const values = new Float32Array(3 * expectedRows);
  let rowCount = 0;
  for (const [line] of replaceDecimalCommas(body).matchAll(/\S.*/g)) {
    const row = parseCubeNumbers(line);
    if (row.length === 0) {
      continue;
    }
    if (row.length !== 3) {
      throw invalidCubeError(`Row ${rowCount + 1} should have 3 numbers, but has ${row.length}.`);
    }
    if (rowCount < expectedRows) {
      values.set(row, 3 * rowCount);
    }
    rowCount++;
  }
  if (rowCount !== expectedRows) {
    throw invalidCubeError(`It should have ${expectedRows} rows of numbers, but has ${rowCount}.`);
  }
  return values;
}

/**
 * Return the domain that an INPUT_RANGE keyword gives, if the file has that keyword.
 * @param {Keywords} keywords
 * @param {string} rangeKeyword
 * @returns {Domain | undefined}
 */
function readInputRange(keywords, rangeKeyword) {
  const range = keywords.get(rangeKeyword);
  if (!range) {
    return undefined;
  }
  const [min, max] = range;
  return { min: [min, min, min], max: [max, max, max] };
}

/**
 * Give a table its domain, and check that hosts would agree on it. A size of 0 gives no table.
 * @param {{size: number, values: Float32Array}} rows
 * @param {Keywords} keywords
 * @param {string} rangeKeyword This table's INPUT_RANGE keyword.
 * @param {Domain} defaultDomain The domain that applies without that keyword.
 * @returns {LutTable | undefined}
 */
function buildLutTable({ size, values }, keywords, rangeKeyword, defaultDomain) {
  const inputRange = readInputRange(keywords, rangeKeyword);
  if (size === 0) {
    if (inputRange && !sameDomain(inputRange, UNIT_DOMAIN)) {
      throw invalidCubeError(`It has ${rangeKeyword} but no LUT of that kind, so hosts would disagree about it.`);
    }
    return undefined;
  }
  if (inputRange && !sameDomain(defaultDomain, UNIT_DOMAIN) && !sameDomain(defaultDomain, inputRange)) {
    throw invalidCubeError(`Its DOMAIN lines and its ${rangeKeyword} line give different input ranges.`);
  }
  const domain = inputRange ?? defaultDomain;
  if (domain.min.some((min, channel) => min >= domain.max[channel])) {
    throw invalidCubeError("Its input range is empty.");
  }
  return { size, values, domain };
}

/**
 * Parse a .cube file, or throw a UserError that says what is wrong with it.
 * @param {Uint8Array} bytes
 * @returns {Look}
 */
export function parseCube(bytes) {
  const text = decodeText(bytes);
  const withoutComments = text.replace(/#.*/g, "");
  const keywords = parseKeywords(withoutComments);
  const curveSize = readTableSize(keywords, "LUT_1D_SIZE", CONSTANTS.limits.curveSize);
  const cubeSize = readTableSize(keywords, "LUT_3D_SIZE", CONSTANTS.limits.cubeSize);
  if (curveSize === 0 && cubeSize === 0) {
    throw invalidCubeError("It has no LUT_1D_SIZE or LUT_3D_SIZE line.");
  }
  const values = parseRows(withoutComments.replace(KEYWORD_LINE, ""), curveSize + cubeSize ** 3);
  const curveRows = { size: curveSize, values: values.subarray(0, 3 * curveSize) };
  const cubeRows = { size: cubeSize, values: values.subarray(3 * curveSize) };

  // DOMAIN_MIN and DOMAIN_MAX apply to the first table only.
  const fileDomain = {
    min: keywords.get("DOMAIN_MIN") ?? UNIT_DOMAIN.min,
    max: keywords.get("DOMAIN_MAX") ?? UNIT_DOMAIN.max,
  };
  const curve = buildLutTable(curveRows, keywords, "LUT_1D_INPUT_RANGE", fileDomain);
  const cube = buildLutTable(cubeRows, keywords, "LUT_3D_INPUT_RANGE", curve ? UNIT_DOMAIN : fileDomain);
  const header = text.slice(0, MAX_HEADER_CHARACTERS).replace(/^# ?/gm, "");
  return { curve, cube, header };
}
