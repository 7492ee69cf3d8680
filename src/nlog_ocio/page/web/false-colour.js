/** False colour's table and its ceiling, as `bake` makes them. */
import { CONSTANTS } from "./constants.js";
import { ceilingKey } from "./settings.js";
/** @typedef {import("./settings.js").Settings} Settings */

const BANDS = CONSTANTS.falseColour;

/** @param {Settings} settings */
function ceilingCode(settings) {
  if (ceilingKey(settings) === "clip-code") return settings["clip-code"];
  const [linear, wanted] = [BANDS.log3g10, CONSTANTS.grey * 2 ** settings["clip-stops"]];
  const above = linear.findIndex((value) => value >= wanted);
  return above - (linear[above] - wanted) / (linear[above] - linear[above - 1]);
}

/** The clip code lowered to one of the cube's nodes, so that red is never late. @param {Settings} settings */
export function redFrom(settings) {
  const [low, high] = settings["in-levels"] === "legal" ? CONSTANTS.legal : [0, CONSTANTS.codeMax];
  const step = (high - low) / (settings.size - 1);
  const node = Math.floor((Math.min(ceilingCode(settings), high) - low) / step + 1e-6);
  return Math.floor(low + node * step + 1e-3);
}

/** The colour of each step of luminance, from the darkest up. @param {Settings} settings */
export function bandTable({ exposure, contrast }) {
  const colours = [];
  for (let step = 0; step <= -2 * BANDS.lowest * BANDS.perStop; step++) {
    const stops = BANDS.lowest + step / BANDS.perStop;
    const band = BANDS.edges.filter((edge) => (stops + exposure) * contrast >= edge).length;
    colours.push(...BANDS.palette[stops < BANDS.noiseFloor ? 0 : band + 1]);
  }
  return new Float32Array(colours);
}

/** @param {Settings} settings */
export function bandUniforms(settings) {
  return {
    clipSignal: (redFrom(settings) - 0.5) / CONSTANTS.codeMax,
    clipColour: BANDS.palette[BANDS.palette.length - 1],
    darkestBand: CONSTANTS.grey * 2 ** BANDS.lowest,
    bandsPerStop: BANDS.perStop,
  };
}

/** @param {HTMLElement} list */
export function drawLegend(list) {
  BANDS.palette.forEach((rgb, index) => {
    const item = list.appendChild(document.createElement("li"));
    item.textContent = BANDS.labels[index];
    item.style.borderColor = `rgb(${rgb.map((value) => 255 * value).join(" ")})`;
  });
}
