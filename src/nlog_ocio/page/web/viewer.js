/** @file Runs picture.glsl, which shows the footage through the very cube that would be downloaded. */
import { CONSTANTS } from "./constants.js";
import { FrameNotDeliveredError } from "./errors.js";
import { LEVELS_SAMPLE_SIZE } from "./levels.js";
import { SCOPE_SAMPLE_SIZE } from "./scopes.js";
/** @import { Gpu, Size, Uniforms } from "./gpu.js" */

/** @typedef {{x: number, y: number}} Point In fractions of the picture, from its top left corner. */

// A region is [left, top, right, bottom]. WebGL counts a canvas's rows from the bottom.
const WHOLE_PICTURE = [0, 0, 1, 1];
const WHOLE_PICTURE_FLIPPED = [0, 1, 1, 0];

// These uniforms select a stage of picture.glsl. A wipe outside 0..1 puts every pixel on one side of it.
const BEFORE_LUT = { wipe: 2 };
const AFTER_LUT = { wipe: -1, emulateMonitor: false };
const UNCORRECTED = { ...BEFORE_LUT, wasStretched: false, wasSqueezed: false, chromaGain: 1, convertToLog3G10: false };

/** A spot reading covers this fraction of the picture on each side of its point. */
const SPOT_RADIUS = 0.005;
const SPOT_SAMPLE_SIZE = { width: 9, height: 9 };
/** This is about one step of an 8-bit signal. */
const BLANK_TOLERANCE = 0.004;

/**
 * Tell whether a picture is what a failed decoder gives: plain black or plain green.
 * No log picture has a channel at 0 everywhere.
 * @param {Float32Array} pixels
 */
function isBlankPicture(pixels) {
  const firstPixel = pixels.subarray(0, 3);
  if (Math.min(...firstPixel) >= BLANK_TOLERANCE) {
    return false;
  }
  return pixels.every((value, index) => Math.abs(value - firstPixel[index % 3]) < BLANK_TOLERANCE);
}

/** Draws the preview, and reads pixels from it for the scopes and the readout. */
export class Viewer {
  #gpu;
  #program;
  /** @type {Uniforms} */
  #uniforms;
  /**
   * The uniforms of another cube for the scopes and the readout, or none if they use the preview's.
   * @type {Uniforms}
   */
  #scopeCubeUniforms = {};
  /** Pictures alternate between two textures, so that a bad one does not overwrite the last good one. */
  #spareTextureName = "pictureA";

  /**
   * Compile the shader, and start with a black picture.
   * @param {Gpu} gpu
   */
  constructor(gpu) {
    this.#gpu = gpu;
    this.#program = gpu.createProgram(CONSTANTS.glsl.picture);
    const placeholder = gpu.uploadTable("placeholder", [0, 0, 0]);
    const lumaWeights = CONSTANTS.lumaWeights.bt709;
    this.#uniforms = { ...UNCORRECTED, picture: placeholder, cube: placeholder, lumaWeights };
  }

  /** Tell whether the browser has taken the WebGL context away. */
  isContextLost() {
    return this.#gpu.gl.isContextLost();
  }

  /**
   * Change some of picture.glsl's uniforms for everything that is drawn or read from now on.
   * @param {Uniforms} uniforms
   */
  setUniforms(uniforms) {
    Object.assign(this.#uniforms, uniforms);
  }

  /**
   * Replace the picture, and return its pixels at LEVELS_SAMPLE_SIZE.
   * A blank picture throws a FrameNotDeliveredError, and leaves the previous one in place.
   * @param {ImageBitmap} bitmap
   */
  setPicture(bitmap) {
    const { gl } = this.#gpu;
    const picture = this.#gpu.bindTexture(this.#spareTextureName, gl.LINEAR);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA8, gl.RGBA, gl.UNSIGNED_BYTE, bitmap);
    const uploadFailed = gl.getError() !== gl.NO_ERROR && !gl.isContextLost();
    const pixels = this.#readPixels({ ...UNCORRECTED, picture }, WHOLE_PICTURE, LEVELS_SAMPLE_SIZE);
    if (uploadFailed || isBlankPicture(pixels)) {
      throw new FrameNotDeliveredError(
        "This browser decoded a blank picture. Export a frame as a PNG or a JPEG with no LUT applied.",
      );
    }
    gl.canvas.width = bitmap.width;
    gl.canvas.height = bitmap.height;
    this.setUniforms({ picture });
    this.#spareTextureName = this.#spareTextureName === "pictureA" ? "pictureB" : "pictureA";
    return pixels;
  }

  /**
   * Replace the cube that the picture is shown through.
   * @param {Float32Array} cube
   * @param {Float32Array} [scopeCube] Another cube for the scopes and the readout.
   */
  setCube(cube, scopeCube) {
    this.setUniforms(this.#uploadCube("cube", cube));
    this.#scopeCubeUniforms = scopeCube ? this.#uploadCube("scopeCube", scopeCube) : {};
  }

  /**
   * Draw the picture on the canvas.
   * @param {number} wipe The fraction of the width, from the left, that is shown without the LUT.
   */
  draw(wipe) {
    const { gl } = this.#gpu;
    const targetSize = [gl.drawingBufferWidth, gl.drawingBufferHeight];
    this.#gpu.drawToCanvas(this.#program, { ...this.#uniforms, wipe, region: WHOLE_PICTURE_FLIPPED, targetSize });
  }

  /**
   * Return the pixels around a point as the browser gave them, as the camera recorded them, and after the LUT.
   * @param {Point} point
   */
  pixelsAround({ x, y }) {
    const region = [x - SPOT_RADIUS, y - SPOT_RADIUS, x + SPOT_RADIUS, y + SPOT_RADIUS];
    return {
      uncorrected: this.#readPixels(UNCORRECTED, region, SPOT_SAMPLE_SIZE),
      recorded: this.#readPixels(BEFORE_LUT, region, SPOT_SAMPLE_SIZE),
      output: this.#readPixels({ ...AFTER_LUT, ...this.#scopeCubeUniforms }, region, SPOT_SAMPLE_SIZE),
    };
  }

  /** Return the whole picture after the LUT, at SCOPE_SAMPLE_SIZE. */
  pixelsForScopes() {
    return this.#readPixels({ ...AFTER_LUT, ...this.#scopeCubeUniforms }, WHOLE_PICTURE, SCOPE_SAMPLE_SIZE);
  }

  /**
   * Upload a cube, and return the uniforms that select it.
   * @param {string} textureName
   * @param {Float32Array} values
   */
  #uploadCube(textureName, values) {
    return {
      cube: this.#gpu.uploadTable(textureName, values),
      cubeSize: Math.round(Math.cbrt(values.length / 3)),
    };
  }

  /**
   * Render a region of the picture off screen, and return it as RGB triples.
   * @param {Uniforms} overrides Uniforms that apply to this reading only.
   * @param {number[]} region
   * @param {Size} size
   */
  #readPixels(overrides, region, size) {
    const uniforms = { ...this.#uniforms, ...overrides, region, targetSize: [size.width, size.height] };
    return this.#gpu.compute(this.#program, uniforms, size);
  }
}
