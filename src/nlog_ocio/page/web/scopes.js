/** A waveform and a vectorscope of a Rec.709 signal. */
import { CONSTANTS } from "./constants.js";
import { dot } from "./white-balance.js";

export const SCOPE_SAMPLES = [324, 200];
const SCOPE_MARGIN = { left: 64, top: 16 };
const [GRID, LETTERS] = ["#ffffff38", "#a3a3a3"];
const SKIN_DEGREES = 123;
const TARGETS = { R: [1, 0, 0], Yl: [1, 1, 0], G: [0, 1, 0], Cy: [0, 1, 1], B: [0, 0, 1], Mg: [1, 0, 1] };

/** @param {HTMLCanvasElement} canvas */
function cleared(canvas) {
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.clearRect(0, 0, canvas.width, canvas.height);
  context.font = "20px system-ui, sans-serif";
  return context;
}

/** Brighten a dot of two by two. @param {ImageData} trace @param {number} x @param {number} y @param {number} channel */
function plot(trace, x, y, channel) {
  const first = 4 * (y * trace.width + x);
  for (const next of [0, 4, 4 * trace.width, 4 * trace.width + 4]) {
    trace.data[first + next + channel] += (255 - trace.data[first + next + channel]) * 0.2;
    trace.data[first + next + 3] = 255;
  }
}

/** Red, green and blue over each other, so that a neutral draws white. @param {HTMLCanvasElement} canvas @param {Float32Array} rgb */
export function drawWaveform(canvas, rgb) {
  const context = cleared(canvas);
  const { left, top } = SCOPE_MARGIN;
  const [columns, height] = [SCOPE_SAMPLES[0], canvas.height - 2 * top];
  const trace = context.createImageData(2 * columns, height + 2);
  rgb.forEach((value, at) => {
    const row = Math.round((1 - Math.min(Math.max(value, 0), 1)) * height);
    plot(trace, 2 * (Math.floor(at / 3) % columns), row, at % 3);
  });
  context.putImageData(trace, left, top);
  context.textAlign = "right";
  for (let percent = 0; percent <= 100; percent += 25) {
    const y = top + Math.round(height * (1 - percent / 100));
    context.fillStyle = GRID;
    context.fillRect(left, y, trace.width, 2);
    context.fillStyle = LETTERS;
    context.fillText(String(percent), left - 12, y + 8);
  }
}

/** Cb across and Cr up, with the targets of 75% bars. @param {HTMLCanvasElement} canvas @param {Float32Array} rgb */
export function drawVectorscope(canvas, rgb) {
  const context = cleared(canvas);
  const [middle, radius, { luma }] = [canvas.width / 2, 0.47 * canvas.width, CONSTANTS];
  /** @param {ArrayLike<number>} colour */
  const place = (colour) => {
    const [y, scale] = [dot(luma, colour), 0.9 * radius];
    return [middle + (scale * (colour[2] - y)) / (1 - luma[2]), middle - (scale * (colour[0] - y)) / (1 - luma[0])];
  };
  const trace = context.createImageData(canvas.width, canvas.height);
  for (let at = 0; at < rgb.length; at += 3) {
    const [x, y] = place(rgb.subarray(at, at + 3)).map(Math.round);
    for (let channel = 0; channel < 3; channel++) plot(trace, x - 1, y - 1, channel);
  }
  context.putImageData(trace, 0, 0);
  Object.assign(context, { strokeStyle: GRID, fillStyle: LETTERS, lineWidth: 2, textAlign: "center" });
  context.beginPath();
  context.arc(middle, middle, radius, 0, 2 * Math.PI);
  for (const [name, colour] of Object.entries(TARGETS)) {
    const [x, y] = place(colour.map((value) => 0.75 * value));
    context.rect(x - 6, y - 6, 12, 12);
    context.fillText(name, middle + 1.2 * (x - middle), middle + 1.2 * (y - middle) + 7);
  }
  context.stroke();
  const angle = (SKIN_DEGREES * Math.PI) / 180;
  context.strokeStyle = "#e0ac8799";
  context.beginPath();
  context.moveTo(middle, middle);
  context.lineTo(middle + radius * Math.cos(angle), middle - radius * Math.sin(angle));
  context.stroke();
}
