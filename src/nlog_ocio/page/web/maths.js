/** @file Small numerical helpers. A matrix is an array of three rows. */
/** @import { Matrix } from "./constants.js" */

/** The indices of red, green and blue. */
export const CHANNELS = [0, 1, 2];

/**
 * Limit a value to the range 0..1.
 * @param {number} value
 */
export function clampToUnit(value) {
  return Math.min(Math.max(value, 0), 1);
}

/**
 * Round to a number of decimal places. The result is never negative zero.
 * @param {number} value
 * @param {number} decimals
 */
export function roundTo(value, decimals) {
  return Number(value.toFixed(decimals)) + 0;
}

/**
 * Return the dot product of two vectors.
 * @param {number[]} first
 * @param {ArrayLike<number>} second
 */
export function dot(first, second) {
  return first.reduce((sum, value, index) => sum + value * second[index], 0);
}

/**
 * Multiply a matrix by a column vector.
 * @param {Matrix} matrix
 * @param {number[]} vector
 */
export function applyMatrix(matrix, vector) {
  return matrix.map((row) => dot(row, vector));
}

/**
 * Build a 3x3 matrix from a function that gives each entry.
 * @param {(row: number, column: number) => number} entryAt
 */
export function buildMatrix(entryAt) {
  return CHANNELS.map((row) => CHANNELS.map((column) => entryAt(row, column)));
}

export const IDENTITY_MATRIX = buildMatrix((row, column) => (row === column ? 1 : 0));

/**
 * Return the mean red, green and blue of some pixels.
 * @param {Float32Array} pixels RGB triples.
 */
export function meanColour(pixels) {
  const sums = [0, 0, 0];
  for (let index = 0; index < pixels.length; index++) {
    sums[index % 3] += pixels[index];
  }
  const pixelCount = pixels.length / 3;
  return sums.map((sum) => sum / pixelCount);
}
