/** What the build wrote into the page, from page/constants.py and page/shaders.py. */

/**
 * @typedef {number[][]} Matrix
 * @typedef {object} Constants
 * @property {string} marker
 * @property {Record<"nlog" | "stretched" | "log3g10",
 *   {name: string, short: string, flag: string, spellings: string[], landmarks: number[]}>} spaces
 * @property {{logs: Record<string, "nlog" | "log3g10">, ordinary: string[]}} controls
 * @property {Record<"margin" | "tail" | "bunch", number>} levels
 * @property {number[]} luma
 * @property {number[]} wideLuma
 * @property {number} chromaToLuma
 * @property {string} display
 * @property {Record<"video" | "aces" | "bands", string>} views
 * @property {number} codeMax
 * @property {number[]} legal
 * @property {number} grey
 * @property {number[]} luminance
 * @property {number} greyAboveBlack
 * @property {Record<string, number[]>} ranges
 * @property {Record<"bytes" | "pixels" | "curve" | "cube", number>} limits
 * @property {{firstMired: number, locus: number[][], lights: Record<string, number[]>}
 *   & Record<"uvToCones" | "conesToUv" | "conesToXyz" | "rgbToCones" | "conesToRgb", Matrix>} balance
 * @property {{edges: number[], palette: number[][], labels: string[], log3g10: number[]}
 *   & Record<"noiseFloor" | "clipCode" | "clipStops" | "lowest" | "perStop", number>} falseColour
 * @property {number[][]} probes
 * @property {{from: "nlog" | "log3g10", view: "video" | "aces", outputs: number[][]}[]} expected
 * @property {Record<"trig" | "table" | "recipe" | "picture", string>} glsl
 */

/** A fault that the user can mend, in a sentence to show as it is. */
export class Refusal extends Error {}

/** @param {string} id */
export function element(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @type {Constants} */
export const CONSTANTS = JSON.parse(element("constants").textContent ?? "");

/** @type {{text: string, tables: {name: string, width: number, height: number, values: number[]}[]}} */
export const SHADERS = JSON.parse(element("shaders").textContent ?? "");
