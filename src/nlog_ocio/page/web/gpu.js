/** @file A thin layer over WebGL 2. It sets uniforms by name, and stores tables in textures. */
import { CONSTANTS, OCIO_SHADERS } from "./constants.js";
import { UserError } from "./errors.js";

/** @typedef {Record<string, boolean | number | number[] | WebGLTexture>} Uniforms */
/** @typedef {{width: number, height: number}} Size In pixels. */

export const CONTEXT_LOST_MESSAGE =
  "The graphics card stopped responding, so the picture is out of date and no LUT can be made. " +
  "Reload the page. Your settings will be kept.";

/** WebGL 2 guarantees textures of this width, and no wider. */
const MAX_TEXTURE_WIDTH = 2048;
const SHADER_PREAMBLE = `#version 300 es
precision highp float;
precision highp int;
precision highp sampler2D;
`;
/** Draws one triangle that covers the whole target, so that the fragment shader runs on every pixel. */
const VERTEX_SHADER = `void main() {
  gl_Position = vec4(gl_VertexID == 1 ? 3 : -1, gl_VertexID == 2 ? 3 : -1, 0, 1);
}`;

/**
 * Return the size of a texture that holds a table row by row.
 * @param {number} entryCount
 * @returns {Size}
 */
export function tableTextureSize(entryCount) {
  return {
    width: Math.min(entryCount, MAX_TEXTURE_WIDTH),
    height: Math.ceil(entryCount / MAX_TEXTURE_WIDTH),
  };
}

/**
 * Turn RGBA pixels into RGB pixels.
 * @param {Float32Array} rgba
 */
function dropAlpha(rgba) {
  const pixelCount = rgba.length / 4;
  const rgb = new Float32Array(3 * pixelCount);
  for (let pixel = 0; pixel < pixelCount; pixel++) {
    rgb[3 * pixel] = rgba[4 * pixel];
    rgb[3 * pixel + 1] = rgba[4 * pixel + 1];
    rgb[3 * pixel + 2] = rgba[4 * pixel + 2];
  }
  return rgb;
}

/** A canvas's WebGL context, with the textures made in it. */
export class Gpu {
  #framebuffer;
  /** @type {Map<string, WebGLTexture>} */
  #textures = new Map();

  /**
   * Open the context, or throw a UserError if the browser cannot render to float textures.
   * @param {HTMLCanvasElement} canvas
   */
  constructor(canvas) {
    const gl = canvas.getContext("webgl2", { alpha: false, antialias: false, preserveDrawingBuffer: true });
    if (!gl?.getExtension("EXT_color_buffer_float")) {
      throw new UserError(
        "This page needs WebGL 2, which is not available in this browser. Turn on graphics acceleration " +
          "in the browser's settings, or use one of the ready-made .cube files in the luts folder.",
      );
    }
    this.gl = gl;
    this.#framebuffer = gl.createFramebuffer();
    gl.pixelStorei(gl.UNPACK_COLORSPACE_CONVERSION_WEBGL, gl.NONE);
    gl.disable(gl.DITHER);
  }

  /**
   * Compile a fragment shader into a program.
   * @param {string} source GLSL with a `main`. It may call OCIO's functions and those of lookup.glsl.
   */
  createProgram(source) {
    const { gl } = this;
    const program = gl.createProgram();
    const library = CONSTANTS.glsl.sine + OCIO_SHADERS.text + CONSTANTS.glsl.lookup;
    this.#attachShader(program, gl.VERTEX_SHADER, VERTEX_SHADER);
    this.#attachShader(program, gl.FRAGMENT_SHADER, library + source);
    gl.linkProgram(program);
    if (!gl.getProgramParameter(program, gl.LINK_STATUS)) {
      throw new UserError("This browser's WebGL 2 cannot run the page's colour transforms. Try another browser.");
    }
    return program;
  }

  /**
   * Bind and return the texture with this name, creating it on first use.
   * @param {string} name
   * @param {number} [filter] `gl.NEAREST`, which is the default, or `gl.LINEAR`.
   */
  bindTexture(name, filter = this.gl.NEAREST) {
    const { gl } = this;
    const texture = this.#textures.get(name) ?? gl.createTexture();
    this.#textures.set(name, texture);
    gl.bindTexture(gl.TEXTURE_2D, texture);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, filter);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MAG_FILTER, filter);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_S, gl.CLAMP_TO_EDGE);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_T, gl.CLAMP_TO_EDGE);
    return texture;
  }

  /**
   * Store a table of numbers in the float texture with this name, and return the texture.
   * @param {string} name
   * @param {ArrayLike<number>} values
   * @param {number} [channels] The values in each entry: 1, or by default 3.
   * @param {Size} [size]
   */
  uploadTable(name, values, channels = 3, size = tableTextureSize(values.length / channels)) {
    const { gl } = this;
    const padded = new Float32Array(size.width * size.height * channels);
    padded.set(values);
    const texture = this.bindTexture(name);
    const internalFormat = channels === 1 ? gl.R32F : gl.RGB32F;
    const format = channels === 1 ? gl.RED : gl.RGB;
    gl.texImage2D(gl.TEXTURE_2D, 0, internalFormat, size.width, size.height, 0, format, gl.FLOAT, padded);
    return texture;
  }

  /**
   * Run a program on every pixel of the canvas.
   * @param {WebGLProgram} program
   * @param {Uniforms} uniforms
   */
  drawToCanvas(program, uniforms) {
    const { gl } = this;
    gl.bindFramebuffer(gl.FRAMEBUFFER, null);
    this.#draw(program, uniforms, { width: gl.drawingBufferWidth, height: gl.drawingBufferHeight });
  }

  /**
   * Run a program off screen, and return its output as RGB triples, row by row.
   * @param {WebGLProgram} program
   * @param {Uniforms} uniforms
   * @param {Size} size
   */
  compute(program, uniforms, size) {
    const { gl } = this;
    const { width, height } = size;
    const target = this.bindTexture("target");
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA32F, width, height, 0, gl.RGBA, gl.FLOAT, null);
    gl.bindTexture(gl.TEXTURE_2D, null);
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.#framebuffer);
    gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, target, 0);
    this.#draw(program, uniforms, size);

    const rgba = new Float32Array(4 * width * height);
    gl.readPixels(0, 0, width, height, gl.RGBA, gl.FLOAT, rgba);
    if (gl.getError() !== gl.NO_ERROR || gl.isContextLost()) {
      throw new UserError(CONTEXT_LOST_MESSAGE);
    }
    return dropAlpha(rgba);
  }

  /**
   * Compile one shader and attach it to a program.
   * @param {WebGLProgram} program
   * @param {number} type
   * @param {string} source
   */
  #attachShader(program, type, source) {
    const { gl } = this;
    const shader = /** @type {WebGLShader} */ (gl.createShader(type));
    gl.shaderSource(shader, SHADER_PREAMBLE + source);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
  }

  /**
   * Run a program on every pixel of the bound framebuffer.
   * @param {WebGLProgram} program
   * @param {Uniforms} uniforms
   * @param {Size} size
   */
  #draw(program, uniforms, size) {
    const { gl } = this;
    gl.useProgram(program);
    this.#setUniforms(program, uniforms);
    gl.viewport(0, 0, size.width, size.height);
    gl.drawArrays(gl.TRIANGLES, 0, 3);
  }

  /**
   * Set each uniform by the type of its value. Nine numbers are a 3x3 matrix.
   * @param {WebGLProgram} program
   * @param {Uniforms} uniforms
   */
  #setUniforms(program, uniforms) {
    const { gl } = this;
    // Texture unit 0 is kept for uploads.
    let textureUnit = 1;
    for (const [name, value] of Object.entries(uniforms)) {
      const uniformLocation = gl.getUniformLocation(program, name);
      if (typeof value === "boolean" || typeof value === "number") {
        gl.uniform1f(uniformLocation, Number(value));
      } else if (!Array.isArray(value)) {
        gl.activeTexture(gl.TEXTURE0 + textureUnit);
        gl.bindTexture(gl.TEXTURE_2D, value);
        gl.uniform1i(uniformLocation, textureUnit);
        textureUnit++;
      } else if (value.length === 2) {
        gl.uniform2fv(uniformLocation, value);
      } else if (value.length === 3) {
        gl.uniform3fv(uniformLocation, value);
      } else if (value.length === 4) {
        gl.uniform4fv(uniformLocation, value);
      } else {
        gl.uniformMatrix3fv(uniformLocation, false, value);
      }
    }
    gl.activeTexture(gl.TEXTURE0);
  }
}
