/** The picture through the very cube that would be downloaded, and readings of it. */
import { CONSTANTS, Refusal } from "./constants.js";
import { LEVEL_SAMPLES } from "./levels.js";
import { SCOPE_SAMPLES } from "./scopes.js";
/** @typedef {import("./gpu.js").Gpu} Gpu */
/** @typedef {import("./gpu.js").Uniforms} Uniforms */

const WHOLE = [0, 0, 1, 1];
const [BEFORE, AFTER] = [{ wipe: 2 }, { wipe: -1, forMonitor: false }];
const AS_GIVEN = { ...BEFORE, wasStretched: false, wasSqueezed: false, chromaGain: 1, toLog3G10: false };

export class Undelivered extends Refusal {}

export class Viewer {
  /** @param {Gpu} gpu */
  constructor(gpu) {
    this.gpu = gpu;
    this.program = gpu.program(CONSTANTS.glsl.picture);
    const none = gpu.table("none", [0, 0, 0]);
    /** @type {Uniforms} */
    this.uniforms = { ...AS_GIVEN, picture: none, cube: none, luma: CONSTANTS.luma };
    /** What the scopes see instead. @type {Uniforms} */
    this.scoped = {};
  }

  /** @param {Uniforms} changes @param {number[]} region @param {number[]} pixels */
  #read(changes, region, pixels) {
    return this.gpu.compute(this.program, { ...this.uniforms, ...changes, region, pixels }, pixels);
  }

  /** Returns some of its pixels. One that is blank leaves the last in place. @param {ImageBitmap} bitmap */
  setPicture(bitmap) {
    const { gl, textures } = this.gpu;
    const picture = this.gpu.texture(this.uniforms.picture === textures.get("even") ? "odd" : "even", true);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA8, gl.RGBA, gl.UNSIGNED_BYTE, bitmap);
    const failed = gl.getError() !== gl.NO_ERROR && !gl.isContextLost();
    const rgb = this.#read({ ...AS_GIVEN, picture }, WHOLE, LEVEL_SAMPLES);
    // A decoder that fails gives black or green. No log has a channel at 0 everywhere.
    if (failed || (Math.min(...rgb.subarray(0, 3)) < 0.004 && rgb.every((value, at) => Math.abs(value - rgb[at % 3]) < 0.004))) {
      throw new Undelivered("this browser gave a blank picture for it. Export a frame as PNG or JPEG with no LUT on it");
    }
    [gl.canvas.width, gl.canvas.height] = [bitmap.width, bitmap.height];
    this.uniforms.picture = picture;
    return rgb;
  }

  /** @param {string} name @param {Float32Array} values */
  #cube(name, values) {
    return { cube: this.gpu.table(name, values), cubeSize: Math.round(Math.cbrt(values.length / 3)) };
  }

  /** @param {Float32Array} values @param {Float32Array} [forScopes] Where they should not plot that cube. */
  setCube(values, forScopes) {
    Object.assign(this.uniforms, this.#cube("cube", values));
    this.scoped = forScopes ? this.#cube("scopes", forScopes) : {};
  }

  /** @param {number} wipe How much of the width shows the picture as it came. */
  show(wipe) {
    const { drawingBufferWidth, drawingBufferHeight } = this.gpu.gl;
    const pixels = [drawingBufferWidth, drawingBufferHeight];
    this.gpu.show(this.program, { ...this.uniforms, wipe, region: [0, 1, 1, 0], pixels });
  }

  /**
   * Around a point, which is in fractions from the top left: what the browser gave, the footage's
   * own signal, and the picture that comes of it. @param {number} x @param {number} y
   */
  around(x, y) {
    const reach = 0.005;
    const region = [x - reach, y - reach, x + reach, y + reach];
    const [given, signal, output] = [AS_GIVEN, BEFORE, { ...AFTER, ...this.scoped }].map((changes) =>
      this.#read(changes, region, [9, 9]));
    return { given, signal, output };
  }

  forScopes() {
    return this.#read({ ...AFTER, ...this.scoped }, WHOLE, SCOPE_SAMPLES);
  }
}
