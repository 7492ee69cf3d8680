/** The numbers that the light's settings give the shader, from the build's locus and matrices. */
import { CONSTANTS, Refusal } from "./constants.js";
import { balances } from "./settings.js";
/** @typedef {import("./settings.js").Settings} Settings */
/** @typedef {import("./constants.js").Matrix} Matrix */

const BALANCE = CONSTANTS.balance;
const CHANNELS = [0, 1, 2];

/** @param {number[]} first @param {ArrayLike<number>} second */
export function dot(first, second) {
  return first.reduce((sum, value, index) => sum + value * second[index], 0);
}

/** @param {Matrix} matrix @param {number[]} vector */
function times(matrix, vector) {
  return matrix.map((row) => dot(row, vector));
}

/** @param {(row: number, column: number) => number} entry */
function matrixOf(entry) {
  return CHANNELS.map((row) => CHANNELS.map((column) => entry(row, column)));
}

/** A light's u and v, and how far a unit of tint moves each. @param {string} light */
function locusAt(light) {
  if (!/^\d/.test(light)) return BALANCE.lights[light];
  const place = 1e6 / Number(light) - BALANCE.firstMired;
  const below = Math.min(Math.floor(place), BALANCE.locus.length - 2);
  const [low, high] = BALANCE.locus.slice(below, below + 2);
  return low.map((value, index) => value + (high[index] - value) * (place - below));
}

/** @param {string} light @param {number} tint */
function conesOf(light, tint) {
  const [u, v, du, dv] = locusAt(light);
  return times(BALANCE.uvToCones, [(u + du * tint) / (v + dv * tint), 1, 1 / (v + dv * tint)]);
}

/** A gain on each cone, as a matrix in linear N-Gamut. @param {Settings} settings */
export function balanceOf(settings) {
  if (!balances(settings)) return matrixOf((row, column) => Number(row === column));
  const camera = settings["camera-white-balance"] || "D65";
  const lit = conesOf(settings["white-balance"] || camera, settings.tint);
  if (Math.min(...lit, ...times(BALANCE.conesToXyz, lit)) <= 0) {
    throw new Refusal("That light with that tint is no real light. Use less tint.");
  }
  const gains = conesOf(camera, 0).map((cone, index) => cone / lit[index]);
  return matrixOf((row, column) =>
    dot(BALANCE.conesToRgb[row], gains.map((gain, cone) => gain * BALANCE.rgbToCones[cone][column])));
}

/** The light and tint that make this colour neutral. @param {number[]} linear @param {string} camera Its setting. */
export function balanceFor(linear, camera) {
  const [setting, white] = [conesOf(camera || "D65", 0), conesOf("D65", 0)];
  const lit = times(BALANCE.rgbToCones, linear).map((cone, index) => (cone * setting[index]) / white[index]);
  const [x, y, scale] = times(BALANCE.conesToUv, lit);
  const [lowest, highest] = CONSTANTS.ranges["white-balance"];
  let best = { miss: Infinity, kelvin: 0, tint: 0 };
  for (let kelvin = lowest; kelvin <= highest; kelvin += 10) {
    const [u, v, du, dv] = locusAt(String(kelvin));
    const away = [x / scale - u, y / scale - v];
    const tint = dot(away, [du, dv]) / dot([du, dv], [du, dv]);
    const miss = Math.hypot(away[0] - du * tint, away[1] - dv * tint);
    if (miss < best.miss) best = { miss, kelvin, tint };
  }
  if (!(best.miss < 1e-3 && Math.abs(best.tint) <= CONSTANTS.ranges.tint[1])) {
    throw new Refusal("No white balance makes that colour neutral. Click something that is grey or white.");
  }
  return { "white-balance": String(best.kelvin), tint: Number(best.tint.toFixed(1)) + 0 };
}

/** @param {Settings} settings */
export function lightUniforms(settings) {
  const { exposure, contrast, saturation } = settings;
  const balance = balanceOf(settings);
  return {
    changesLight: balances(settings) || exposure !== 0 || contrast !== 1 || saturation !== 1,
    light: balance.flat().map((value) => value * 2 ** exposure),
    contrast,
    contrastGain: 2 ** ((1 - contrast) * CONSTANTS.greyAboveBlack),
    saturation: matrixOf((row, column) =>
      saturation * Number(row === column) + (1 - saturation) * CONSTANTS.luminance[column]).flat(),
    bandWeights: CHANNELS.map((column) => dot(CONSTANTS.luminance, balance.map((row) => row[column]))),
  };
}
