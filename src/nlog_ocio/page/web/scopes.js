/** @file Draws a waveform and a vectorscope of a Rec.709 signal. Lengths are in canvas pixels. */
import { CONSTANTS } from "./constants.js";
import { CHANNELS, clampToUnit, dot } from "./maths.js";

/** The size of the copy of the picture that the scopes plot. */
export const SCOPE_SAMPLE_SIZE = { width: 324, height: 200 };
const WAVEFORM_MARGIN = { left: 64, top: 16 };
const GRATICULE_COLOUR = "#ffffff38";
const LABEL_COLOUR = "#a3a3a3";
const SKIN_LINE_COLOUR = "#e0ac8799";
const SKIN_LINE_DEGREES = 123;
const DOT_SIDE = 2;
/** Each sample takes a dot this share of the way to full brightness. */
const DOT_OPACITY = 0.2;
const TARGET_SIDE = 12;
/** The colours of 75% bars. */
const BAR_TARGETS = {
  R: [0.75, 0, 0],
  Yl: [0.75, 0.75, 0],
  G: [0, 0.75, 0],
  Cy: [0, 0.75, 0.75],
  B: [0, 0, 0.75],
  Mg: [0.75, 0, 0.75],
};

/** @typedef {{centre: number, radius: number}} ScopeCircle */

/**
 * Clear a scope's canvas and return its drawing context.
 * @param {HTMLCanvasElement} canvas
 */
function clearScope(canvas) {
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.clearRect(0, 0, canvas.width, canvas.height);
  context.font = "20px system-ui, sans-serif";
  return context;
}

/**
 * Brighten one channel of a small square in a trace.
 * @param {ImageData} trace
 * @param {number} left
 * @param {number} top
 * @param {number} channel
 */
function plotDot({ data, width }, left, top, channel) {
  for (let y = top; y < top + DOT_SIDE; y++) {
    for (let x = left; x < left + DOT_SIDE; x++) {
      const pixel = 4 * (y * width + x);
      data[pixel + channel] += (255 - data[pixel + channel]) * DOT_OPACITY;
      data[pixel + 3] = 255;
    }
  }
}

/**
 * Draw a labelled line at every 25% of the waveform.
 * @param {CanvasRenderingContext2D} context
 * @param {number} width
 * @param {number} height The distance from 0% to 100%.
 */
function drawWaveformGraticule(context, width, height) {
  const { left, top } = WAVEFORM_MARGIN;
  context.textAlign = "right";
  for (let percent = 0; percent <= 100; percent += 25) {
    const y = top + Math.round(height * (1 - percent / 100));
    context.fillStyle = GRATICULE_COLOUR;
    context.fillRect(left, y, width, 2);
    context.fillStyle = LABEL_COLOUR;
    context.fillText(String(percent), left - 12, y + 8);
  }
}

/**
 * Draw a waveform with red, green and blue overlaid, so that a neutral draws white.
 * @param {HTMLCanvasElement} canvas
 * @param {Float32Array} pixels RGB at SCOPE_SAMPLE_SIZE.
 */
export function drawWaveform(canvas, pixels) {
  const context = clearScope(canvas);
  const columns = SCOPE_SAMPLE_SIZE.width;
  const height = canvas.height - 2 * WAVEFORM_MARGIN.top;
  const trace = context.createImageData(DOT_SIDE * columns, height + DOT_SIDE);
  for (let index = 0; index < pixels.length; index++) {
    const column = Math.floor(index / 3) % columns;
    const y = Math.round((1 - clampToUnit(pixels[index])) * height);
    plotDot(trace, DOT_SIDE * column, y, index % 3);
  }
  context.putImageData(trace, WAVEFORM_MARGIN.left, WAVEFORM_MARGIN.top);
  drawWaveformGraticule(context, trace.width, height);
}

/**
 * Return where a colour lies on the vectorscope, with Cb to the right and Cr upwards.
 * @param {ArrayLike<number>} rgb
 * @param {ScopeCircle} circle
 */
function vectorscopePosition(rgb, { centre, radius }) {
  const weights = CONSTANTS.lumaWeights.bt709;
  const luma = dot(weights, rgb);
  const scale = 0.9 * radius;
  return {
    x: centre + (scale * (rgb[2] - luma)) / (1 - weights[2]),
    y: centre - (scale * (rgb[0] - luma)) / (1 - weights[0]),
  };
}

/**
 * Draw the vectorscope's circle and the labelled targets of the colour bars.
 * @param {CanvasRenderingContext2D} context
 * @param {ScopeCircle} circle
 */
function drawVectorscopeGraticule(context, circle) {
  const { centre, radius } = circle;
  context.strokeStyle = GRATICULE_COLOUR;
  context.fillStyle = LABEL_COLOUR;
  context.textAlign = "center";
  context.beginPath();
  context.arc(centre, centre, radius, 0, 2 * Math.PI);
  for (const [label, rgb] of Object.entries(BAR_TARGETS)) {
    const { x, y } = vectorscopePosition(rgb, circle);
    context.rect(x - TARGET_SIDE / 2, y - TARGET_SIDE / 2, TARGET_SIDE, TARGET_SIDE);
    // The label stands a little further from the centre than its target.
    context.fillText(label, centre + 1.2 * (x - centre), centre + 1.2 * (y - centre) + 7);
  }
  context.stroke();
}

/**
 * Draw the line along which skin tones lie.
 * @param {CanvasRenderingContext2D} context
 * @param {ScopeCircle} circle
 */
function drawSkinLine(context, { centre, radius }) {
  const angle = (SKIN_LINE_DEGREES * Math.PI) / 180;
  context.strokeStyle = SKIN_LINE_COLOUR;
  context.beginPath();
  context.moveTo(centre, centre);
  context.lineTo(centre + radius * Math.cos(angle), centre - radius * Math.sin(angle));
  context.stroke();
}

/**
 * Draw a vectorscope with the targets of 75% bars and the skin line.
 * @param {HTMLCanvasElement} canvas A square canvas.
 * @param {Float32Array} pixels RGB triples.
 */
export function drawVectorscope(canvas, pixels) {
  const context = clearScope(canvas);
  const circle = { centre: canvas.width / 2, radius: 0.47 * canvas.width };
  const trace = context.createImageData(canvas.width, canvas.height);
  for (let index = 0; index < pixels.length; index += 3) {
    const { x, y } = vectorscopePosition(pixels.subarray(index, index + 3), circle);
    for (const channel of CHANNELS) {
      plotDot(trace, Math.round(x) - DOT_SIDE / 2, Math.round(y) - DOT_SIDE / 2, channel);
    }
  }
  context.putImageData(trace, 0, 0);
  context.lineWidth = 2;
  drawVectorscopeGraticule(context, circle);
  drawSkinLine(context, circle);
}
