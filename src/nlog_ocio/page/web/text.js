/** @file Formatting that a LUT's file name and its header share. */

/**
 * Reduce text to one line of printable ASCII, so that a file's name cannot become .cube syntax.
 * @param {string} text
 */
export function toPrintableAscii(text) {
  const ascii = text.normalize("NFKD").replace(/[\u0080-\uffff]/g, "");
  return ascii.replace(/[^!-~]+/g, " ").trim();
}

/**
 * Format a number with a plus or minus sign.
 * @param {number} value
 */
export function withSign(value) {
  return value < 0 ? String(value) : `+${value}`;
}
