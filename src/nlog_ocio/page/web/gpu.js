/** A thin layer over WebGL 2: programs with uniforms by name, and tables as textures. */
import { CONSTANTS, Refusal, SHADERS } from "./constants.js";

/** @typedef {Record<string, boolean | number | number[] | WebGLTexture>} Uniforms */

export const LOST = "The graphics card stopped answering, so the picture is not current and no LUT can be made. "
  + "Reload the page; your settings are in its address.";
const TABLE_WIDTH = 2048; // The least that WebGL 2 promises.
const PREAMBLE = "#version 300 es\nprecision highp float;\nprecision highp int;\nprecision highp sampler2D;\n";
const WHOLE_TARGET = "void main() { gl_Position = vec4(gl_VertexID == 1 ? 3 : -1, gl_VertexID == 2 ? 3 : -1, 0, 1); }";

export class Gpu {
  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    const gl = canvas.getContext("webgl2", { alpha: false, antialias: false, preserveDrawingBuffer: true });
    if (!gl?.getExtension("EXT_color_buffer_float")) {
      throw new Refusal("This page needs WebGL 2, which this browser lacks or has switched off. Turn on its "
        + "graphics acceleration, or take a ready-made .cube from the folder that this page came in.");
    }
    this.gl = gl;
    this.framebuffer = gl.createFramebuffer();
    /** @type {Map<string, WebGLTexture>} */
    this.textures = new Map();
    gl.pixelStorei(gl.UNPACK_COLORSPACE_CONVERSION_WEBGL, gl.NONE);
    gl.disable(gl.DITHER);
  }

  /** @param {string} main Runs with OCIO's functions and the readers of tables. */
  program(main) {
    const { gl } = this;
    const program = gl.createProgram();
    const fragment = CONSTANTS.glsl.trig + SHADERS.text + CONSTANTS.glsl.table + main;
    for (const [kind, text] of new Map([[gl.VERTEX_SHADER, WHOLE_TARGET], [gl.FRAGMENT_SHADER, fragment]])) {
      const shader = /** @type {WebGLShader} */ (gl.createShader(kind));
      gl.shaderSource(shader, PREAMBLE + text);
      gl.compileShader(shader);
      gl.attachShader(program, shader);
    }
    gl.linkProgram(program);
    if (!gl.getProgramParameter(program, gl.LINK_STATUS)) {
      throw new Refusal("This browser's WebGL 2 cannot run the page's colour transforms. Try another browser.");
    }
    return program;
  }

  /** Bind the texture of that name, which is made the first time. @param {string} name */
  texture(name, smooth = false) {
    const { gl } = this;
    const texture = this.textures.get(name) ?? gl.createTexture();
    this.textures.set(name, texture);
    gl.bindTexture(gl.TEXTURE_2D, texture);
    for (const filter of [gl.TEXTURE_MIN_FILTER, gl.TEXTURE_MAG_FILTER]) {
      gl.texParameteri(gl.TEXTURE_2D, filter, smooth ? gl.LINEAR : gl.NEAREST);
    }
    for (const wrap of [gl.TEXTURE_WRAP_S, gl.TEXTURE_WRAP_T]) gl.texParameteri(gl.TEXTURE_2D, wrap, gl.CLAMP_TO_EDGE);
    return texture;
  }

  /** The width and height of the texture for so many entries. @param {number} count */
  static shape(count) {
    return [Math.min(count, TABLE_WIDTH), Math.ceil(count / TABLE_WIDTH)];
  }

  /** @param {string} name @param {ArrayLike<number>} values @param {number} [channels] */
  table(name, values, channels = 3, [width, height] = Gpu.shape(values.length / channels)) {
    const { gl } = this;
    const padded = new Float32Array(width * height * channels);
    padded.set(values);
    const texture = this.texture(name);
    const [stored, given] = channels === 1 ? [gl.R32F, gl.RED] : [gl.RGB32F, gl.RGB];
    gl.texImage2D(gl.TEXTURE_2D, 0, stored, width, height, 0, given, gl.FLOAT, padded);
    return texture;
  }

  /** Run a program over the bound target. @param {WebGLProgram} program @param {Uniforms} uniforms @param {number[]} size */
  #run(program, uniforms, [width, height]) {
    const { gl } = this;
    gl.useProgram(program);
    let unit = 0;
    for (const [name, value] of Object.entries(uniforms)) {
      const place = gl.getUniformLocation(program, name);
      if (typeof value === "boolean" || typeof value === "number") gl.uniform1f(place, Number(value));
      else if (!Array.isArray(value)) {
        gl.activeTexture(gl.TEXTURE0 + ++unit);
        gl.bindTexture(gl.TEXTURE_2D, value);
        gl.uniform1i(place, unit);
      } else if (value.length === 2) gl.uniform2fv(place, value);
      else if (value.length === 3) gl.uniform3fv(place, value);
      else if (value.length === 4) gl.uniform4fv(place, value);
      else gl.uniformMatrix3fv(place, false, value);
    }
    gl.activeTexture(gl.TEXTURE0);
    gl.viewport(0, 0, width, height);
    gl.drawArrays(gl.TRIANGLES, 0, 3);
  }

  /** @param {WebGLProgram} program @param {Uniforms} uniforms */
  show(program, uniforms) {
    this.gl.bindFramebuffer(this.gl.FRAMEBUFFER, null);
    this.#run(program, uniforms, [this.gl.drawingBufferWidth, this.gl.drawingBufferHeight]);
  }

  /** The program's RGB, row by row. @param {WebGLProgram} program @param {Uniforms} uniforms @param {number[]} size */
  compute(program, uniforms, [width, height]) {
    const { gl } = this;
    const target = this.texture("target");
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA32F, width, height, 0, gl.RGBA, gl.FLOAT, null);
    gl.bindTexture(gl.TEXTURE_2D, null);
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.framebuffer);
    gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, target, 0);
    this.#run(program, uniforms, [width, height]);
    const rgba = new Float32Array(4 * width * height);
    gl.readPixels(0, 0, width, height, gl.RGBA, gl.FLOAT, rgba);
    if (gl.getError() !== gl.NO_ERROR || gl.isContextLost()) throw new Refusal(LOST);
    const rgb = new Float32Array(3 * width * height);
    for (let at = 0; at < rgb.length; at++) rgb[at] = rgba[at + Math.floor(at / 3)];
    return rgb;
  }
}
