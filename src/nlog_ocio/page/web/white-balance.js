/**
 * @file White balance as a gain on each CAT02 cone response, as in `bake`.
 * A light is text: a colour temperature in kelvin, such as "3200", or a name, such as "D65".
 */
import { CONSTANTS } from "./constants.js";
import { UserError } from "./errors.js";
import { IDENTITY_MATRIX, applyMatrix, buildMatrix, dot, roundTo } from "./maths.js";
import { DEFAULT_CAMERA_LIGHT, cameraLight, hasWhiteBalance, isKelvin, sceneLight } from "./settings.js";
/** @import { Settings } from "./settings.js" */

const WHITE_BALANCE = CONSTANTS.whiteBalance;
const KELVIN_SEARCH_STEP = 10;
/** A light and tint must come this close to a picked colour, in CIE 1960 uv. */
const MAX_UV_ERROR = 1e-3;
/** As in `bake`, a white whose channels differ by less than this share is still neutral. */
const NEUTRAL_TOLERANCE = 0.005;

/**
 * Return [u, v, du, dv]: a light's chromaticity, and how far one unit of tint moves it.
 * @param {string} light
 */
function lightChromaticity(light) {
  if (!isKelvin(light)) {
    return WHITE_BALANCE.namedLights[light];
  }
  const { locus, firstMired } = WHITE_BALANCE;
  const position = 1e6 / Number(light) - firstMired;
  const index = Math.min(Math.floor(position), locus.length - 2);
  const fraction = position - index;
  const next = locus[index + 1];
  return locus[index].map((value, component) => value + (next[component] - value) * fraction);
}

/**
 * Return the cone responses to a tinted light whose luminance is 1.
 * @param {string} light
 * @param {number} tint
 */
function coneResponses(light, tint) {
  const [u, v, du, dv] = lightChromaticity(light);
  const tintedU = u + du * tint;
  const tintedV = v + dv * tint;
  return applyMatrix(WHITE_BALANCE.uvToCones, [tintedU / tintedV, 1, 1 / tintedV]);
}

/**
 * Return the gain that the white balance gives to each cone response.
 * @param {Settings} settings
 */
function coneGains(settings) {
  const sceneCones = coneResponses(sceneLight(settings), settings.tint);
  const sceneXyz = applyMatrix(WHITE_BALANCE.conesToXyz, sceneCones);
  if (Math.min(...sceneCones, ...sceneXyz) <= 0) {
    throw new UserError("No real light has this colour temperature and tint. Use less tint.");
  }
  const cameraCones = coneResponses(cameraLight(settings), 0);
  return cameraCones.map((response, cone) => response / sceneCones[cone]);
}

/**
 * Return the white balance as a matrix in linear N-Gamut.
 * @param {Settings} settings
 */
export function whiteBalanceMatrix(settings) {
  if (!hasWhiteBalance(settings)) {
    return IDENTITY_MATRIX;
  }
  const gains = coneGains(settings);
  return buildMatrix((row, column) => {
    const balancedCones = gains.map((gain, cone) => gain * WHITE_BALANCE.rgbToCones[cone][column]);
    return dot(WHITE_BALANCE.conesToRgb[row], balancedCones);
  });
}

/**
 * Tell whether the white balance gives a recorded white a visible colour.
 * @param {Settings} settings
 */
export function changesBalance(settings) {
  const white = applyMatrix(whiteBalanceMatrix(settings), [1, 1, 1]);
  return Math.max(...white) - Math.min(...white) > NEUTRAL_TOLERANCE * Math.max(...white);
}

/**
 * Return the colour in linear N-Gamut that the white balance turns into (1, 1, 1).
 * @param {Settings} settings
 */
export function colourMadeNeutral(settings) {
  const gains = coneGains(settings);
  const neutralCones = applyMatrix(WHITE_BALANCE.rgbToCones, [1, 1, 1]);
  const recordedCones = neutralCones.map((response, cone) => response / gains[cone]);
  return applyMatrix(WHITE_BALANCE.conesToRgb, recordedCones);
}

/**
 * Find the temperature and tint nearest to a chromaticity, with the distance that remains.
 * @param {number} targetU
 * @param {number} targetV
 */
function nearestLight(targetU, targetV) {
  const [minKelvin, maxKelvin] = CONSTANTS.ranges["white-balance"];
  let nearest = { uvError: Infinity, kelvin: 0, tint: 0 };
  for (let kelvin = minKelvin; kelvin <= maxKelvin; kelvin += KELVIN_SEARCH_STEP) {
    const [u, v, du, dv] = lightChromaticity(String(kelvin));
    const offset = [targetU - u, targetV - v];
    const tintAxis = [du, dv];
    const tint = dot(offset, tintAxis) / dot(tintAxis, tintAxis);
    const uvError = Math.hypot(offset[0] - du * tint, offset[1] - dv * tint);
    if (uvError < nearest.uvError) {
      nearest = { uvError, kelvin, tint };
    }
  }
  return nearest;
}

/**
 * Return the white balance and tint that make a colour neutral, or throw a UserError if none does.
 * @param {number[]} linear The colour, in linear N-Gamut.
 * @param {Settings} settings They give the camera's own white balance.
 */
export function whiteBalanceToNeutralise(linear, settings) {
  // Undoing the camera's white balance gives the colour of the light in the scene.
  const cameraCones = coneResponses(cameraLight(settings), 0);
  const neutralCones = coneResponses(DEFAULT_CAMERA_LIGHT, 0);
  const recordedCones = applyMatrix(WHITE_BALANCE.rgbToCones, linear);
  const sceneCones = recordedCones.map((response, cone) => (response * cameraCones[cone]) / neutralCones[cone]);
  const [scaledU, scaledV, scale] = applyMatrix(WHITE_BALANCE.conesToUv, sceneCones);

  const { uvError, kelvin, tint } = nearestLight(scaledU / scale, scaledV / scale);
  const [, maxTint] = CONSTANTS.ranges.tint;
  if (uvError >= MAX_UV_ERROR || Math.abs(tint) > maxTint) {
    throw new UserError("No white balance can make that colour neutral. Pick something grey or white.");
  }
  return { "white-balance": String(kelvin), tint: roundTo(tint, 1) };
}
