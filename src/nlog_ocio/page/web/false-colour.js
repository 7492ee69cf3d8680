/** @file The False Colour view: its table of colours, its clip level and its legend, as in `bake`. */
import { clipCodeAtNode } from "./clip-level.js";
import { CONSTANTS } from "./constants.js";
/** @import { Settings } from "./settings.js" */

const FALSE_COLOUR = CONSTANTS.falseColour;

/**
 * Return the first code value that is shown in red.
 * @param {Settings} settings
 */
export function firstRedCode(settings) {
  // The small addition stops a rounding error from taking a whole number down by one.
  return Math.floor(clipCodeAtNode(settings) + 1e-3);
}

/**
 * Return the colour of each step of luminance as RGB triples, from the darkest up.
 * @param {Settings} settings
 */
export function falseColourTable(settings) {
  const { lowestStops, stepsPerStop, noiseFloorStops, bandEdges, palette } = FALSE_COLOUR;
  const [noiseColour, ...bandColours] = palette;
  // The table reaches as far above grey as below it.
  const lastStep = -2 * lowestStops * stepsPerStop;
  const colours = [];
  for (let step = 0; step <= lastStep; step++) {
    const recordedStops = lowestStops + step / stepsPerStop;
    if (recordedStops < noiseFloorStops) {
      colours.push(...noiseColour);
    } else {
      const gradedStops = (recordedStops + settings.exposure) * settings.contrast;
      const edgesPassed = bandEdges.filter((edge) => gradedStops >= edge).length;
      colours.push(...bandColours[edgesPassed]);
    }
  }
  return new Float32Array(colours);
}

/**
 * Return the uniforms that recipe.glsl needs for false colour, apart from the table.
 * @param {Settings} settings
 */
export function falseColourUniforms(settings) {
  return {
    clipSignal: (firstRedCode(settings) - 0.5) / CONSTANTS.codeMax,
    clipColour: FALSE_COLOUR.palette[FALSE_COLOUR.palette.length - 1],
    falseColourMinLuminance: CONSTANTS.grey * 2 ** FALSE_COLOUR.lowestStops,
    falseColourStepsPerStop: FALSE_COLOUR.stepsPerStop,
  };
}

/**
 * Add one labelled item to a list for each colour.
 * @param {HTMLElement} list
 */
export function drawFalseColourLegend(list) {
  for (const [index, rgb] of FALSE_COLOUR.palette.entries()) {
    const item = document.createElement("li");
    item.textContent = FALSE_COLOUR.labels[index];
    item.style.borderColor = `rgb(${rgb.map((value) => 255 * value).join(" ")})`;
    list.appendChild(item);
  }
}
