/** @file The readout beside the picture, which gives the values at the point that the user indicated. */
import { CONSTANTS } from "./constants.js";
import { element } from "./dom.js";
import { meanColour } from "./maths.js";

/** The readout calls anything darker than this black. */
const MIN_READOUT_STOPS = -10;

/**
 * Format the mean of some pixels as three whole numbers.
 * @param {Float32Array} pixels
 * @param {number} scale The number that stands for a signal of 1.
 */
function formatMeanColour(pixels, scale) {
  const rounded = meanColour(pixels).map((value) => Math.round(scale * value));
  return rounded.join(" ");
}

/**
 * Format an exposure. Negative light, whose stops are NaN, is black.
 * @param {number} stops
 */
function formatStops(stops) {
  if (Number.isNaN(stops) || stops <= MIN_READOUT_STOPS) {
    return "black";
  }
  const rounded = Math.round(10 * stops) / 10;
  const sign = rounded < 0 ? "" : "+";
  return `${sign}${rounded.toFixed(1)} stops`;
}

/**
 * Show a point's code values and exposure as they were recorded, and its signal after the LUT.
 * @param {{recorded: Float32Array, output: Float32Array, stops: number}} measurement
 * @param {boolean} isFalseColour In false colour, the output that is measured is that of the Video view.
 */
export function showReadout({ recorded, output, stops }, isFalseColour) {
  element("readout-codes").textContent = formatMeanColour(recorded, CONSTANTS.codeMax);
  element("readout-stops").textContent = formatStops(stops);
  element("readout-output-label").textContent = isFalseColour ? "In Video view" : "After the LUT";
  element("readout-output").textContent = `${formatMeanColour(output, 100)}%`;
  element("readout").hidden = false;
  element("readout-hint").hidden = true;
  element("frame").classList.add("measured");
}
