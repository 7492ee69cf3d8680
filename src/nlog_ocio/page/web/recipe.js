/** @file Runs recipe.glsl, which applies the settings to the footage's signal on the graphics card. */
import { CONSTANTS, LOG_SPACES, OCIO_SHADERS } from "./constants.js";
import { UNIT_DOMAIN } from "./cube-reader.js";
import { cubeNodeInputs } from "./cube-writer.js";
import { UserError } from "./errors.js";
import { falseColourTable, falseColourUniforms } from "./false-colour.js";
import { tableTextureSize } from "./gpu.js";
import { findHighlightLimit, limitsHighlights } from "./highlights.js";
import { CHANNELS, IDENTITY_MATRIX, buildMatrix, dot } from "./maths.js";
import { DEFAULT_SETTINGS, activeLookKind, hasWhiteBalance, lookInputSpace, showsFalseColour } from "./settings.js";
import { whiteBalanceMatrix } from "./white-balance.js";
/** @import { Look } from "./cube-reader.js" */
/** @import { Gpu, Uniforms } from "./gpu.js" */
/** @import { HighlightLimit } from "./highlights.js" */
/** @import { Settings } from "./settings.js" */

/** The graphics card must match OCIO within this much signal. */
const MAX_SELF_TEST_ERROR = 3e-3;
/** A signal counts as clipped once it is this far past a look's domain. */
const DOMAIN_TOLERANCE = 2e-4;
/** Clipping is counted from no lower than this many stops under grey, which keeps the result finite. */
const MAX_CLIPPED_STOPS_UNDER_GREY = 10;
/** The shader needs a texture even for a table that the look does not have. */
const ABSENT_TABLE = { size: 0, values: [0, 0, 0], domain: UNIT_DOMAIN };

/**
 * Return the uniforms for exposure, white balance, contrast and saturation.
 * @param {Settings} settings
 */
function gradeUniforms(settings) {
  const { exposure, contrast, saturation } = settings;
  const { luminanceWeights, greyAboveBlack } = CONSTANTS;
  const balance = whiteBalanceMatrix(settings);
  const saturationMatrix = buildMatrix(
    (row, column) => saturation * IDENTITY_MATRIX[row][column] + (1 - saturation) * luminanceWeights[column],
  );
  const balanceColumns = CHANNELS.map((column) => balance.map((row) => row[column]));
  return {
    hasGrade: hasWhiteBalance(settings) || exposure !== 0 || contrast !== 1 || saturation !== 1,
    exposureAndBalance: balance.flat().map((value) => value * 2 ** exposure),
    contrast,
    // This gain returns grey to where it was before the contrast.
    contrastGain: 2 ** ((1 - contrast) * greyAboveBlack),
    saturation: saturationMatrix.flat(),
    balancedLuminanceWeights: balanceColumns.map((column) => dot(luminanceWeights, column)),
  };
}

/**
 * Return the uniforms that select the shader's stages.
 * @param {Settings} settings
 */
function stageUniforms(settings) {
  const lookKind = activeLookKind(settings);
  return {
    footageSpace: LOG_SPACES.indexOf(settings.from),
    lookSpace: LOG_SPACES.indexOf(lookInputSpace(settings)),
    legalIn: settings["in-levels"] === "legal",
    legalOut: settings["out-levels"] === "legal",
    usesAcesView: settings.view === "aces",
    showsFalseColour: showsFalseColour(settings),
    lookBeforeView: lookKind === "log",
    lookReplacesView: lookKind === "display",
    lookAfterView: lookKind === "rec709",
  };
}

/** Return a neutral RGB triple of signals for each code, from dark to bright. */
function greyRamp() {
  const ramp = new Float32Array(3 * (CONSTANTS.codeMax + 1));
  for (let code = 0; code <= CONSTANTS.codeMax; code++) {
    ramp.fill(code / CONSTANTS.codeMax, 3 * code, 3 * code + 3);
  }
  return ramp;
}

/** The colour pipeline of `nlog-ocio bake`, with the look that the user opened. */
export class Recipe {
  /** @type {Look | undefined} */
  look;
  #gpu;
  #program;
  /** @type {Uniforms} */
  #ocioTables = {};
  /** @type {Uniforms} */
  #lookUniforms = {};
  /** @type {Map<number, Float32Array>} */
  #nodeInputsBySize = new Map();

  /**
   * Compile the shader, and throw a UserError if the graphics card runs it wrongly.
   * @param {Gpu} gpu
   */
  constructor(gpu) {
    this.#gpu = gpu;
    this.#program = gpu.createProgram(CONSTANTS.glsl.recipe);
    for (const { name, width, height, values } of OCIO_SHADERS.tables) {
      const channels = values.length / (width * height);
      this.#ocioTables[name] = gpu.uploadTable(name, values, channels, { width, height });
    }
    this.setLook(undefined);
    this.#checkGraphicsCard();
  }

  /**
   * Upload a look's tables. The settings decide whether and where the look is applied.
   * @param {Look | undefined} look
   */
  setLook(look) {
    this.look = look;
    const curve = look?.curve ?? ABSENT_TABLE;
    const cube = look?.cube ?? ABSENT_TABLE;
    this.#lookUniforms = {
      lookCurve: this.#gpu.uploadTable("lookCurve", curve.values),
      lookCurveSize: curve.size,
      lookCurveMin: curve.domain.min,
      lookCurveMax: curve.domain.max,
      lookCube: this.#gpu.uploadTable("lookCube", cube.values),
      lookCubeSize: cube.size,
      lookCubeMin: cube.domain.min,
      lookCubeMax: cube.domain.max,
    };
  }

  /**
   * Apply the settings to some colours, and return one RGB triple for each.
   * @param {Settings} settings
   * @param {ArrayLike<number>} inputs RGB triples of the footage's signal.
   * @param {"output" | "sceneLinear" | "lookInput" | "encodeOnly"} [stage] Where in the pipeline to take the
   *   result. With "encodeOnly", the inputs are linear light instead, and the result is the footage's signal.
   */
  apply(settings, inputs, stage = "output") {
    const limit = this.highlightLimit(settings);
    const falseColours = falseColourTable(settings);
    const uniforms = {
      ...this.#ocioTables,
      ...this.#lookUniforms,
      ...stageUniforms(settings),
      ...gradeUniforms(settings),
      ...falseColourUniforms(settings),
      inputs: this.#gpu.uploadTable("inputs", inputs),
      falseColours: this.#gpu.uploadTable("falseColours", falseColours),
      falseColourCount: falseColours.length / 3,
      limitsHighlights: limit !== undefined,
      highlightLimit: limit?.signal ?? [1, 1, 1],
      encodeOnly: stage === "encodeOnly",
      returnSceneLinear: stage === "sceneLinear",
      returnLookInput: stage === "lookInput",
    };
    const padded = this.#gpu.compute(this.#program, uniforms, tableTextureSize(inputs.length / 3));
    return padded.subarray(0, inputs.length);
  }

  /**
   * Return the limit that keeps clipped whites neutral, or undefined if the settings have none.
   * @param {Settings} settings
   * @returns {HighlightLimit | undefined}
   */
  highlightLimit(settings) {
    if (!limitsHighlights(settings)) {
      return undefined;
    }
    const ungraded = { ...DEFAULT_SETTINGS, from: settings.from };
    return findHighlightLimit(settings, (linear) => this.apply(ungraded, linear, "encodeOnly"));
  }

  /**
   * Return the output at each node of the cube, with red changing fastest.
   * @param {Settings} settings
   */
  bake(settings) {
    const inputs = this.#nodeInputsBySize.get(settings.size) ?? cubeNodeInputs(settings.size);
    this.#nodeInputsBySize.set(settings.size, inputs);
    const values = this.apply(settings, inputs);
    if (!values.every(Number.isFinite)) {
      throw new UserError("These settings give values that are too large for a LUT. Use less extreme settings.");
    }
    return values;
  }

  /**
   * Put colours through the look and nothing else.
   * @param {number[]} inputs RGB triples.
   */
  applyLookAlone(inputs) {
    // With no grade, a look that replaces the view is the only stage.
    return this.apply({ ...DEFAULT_SETTINGS, look: "any name", lookKind: "display" }, inputs);
  }

  /**
   * Return how many stops of highlights lie past the end of the look's domain.
   * @param {Settings} settings
   */
  stopsClippedByLook(settings) {
    const firstTable = this.look?.curve ?? this.look?.cube;
    if (!firstTable || !activeLookKind(settings)) {
      return 0;
    }
    const greys = greyRamp();
    const lookInputs = this.apply(settings, greys, "lookInput");
    const { max } = firstTable.domain;
    const firstClipped = lookInputs.findIndex((value, index) => value > max[index % 3] + DOMAIN_TOLERANCE);
    if (firstClipped === -1) {
      return 0;
    }
    const linear = this.apply(settings, greys, "sceneLinear");
    const darkestClipped = Math.max(linear[firstClipped], CONSTANTS.grey / 2 ** MAX_CLIPPED_STOPS_UNDER_GREY);
    return Math.log2(linear[linear.length - 1] / darkestClipped);
  }

  /** Compare a few colours with OCIO's results. A faulty driver would otherwise give a plausible wrong LUT. */
  #checkGraphicsCard() {
    const { inputs, cases } = CONSTANTS.selfTest;
    for (const { from, view, outputs } of cases) {
      const actual = this.apply({ ...DEFAULT_SETTINGS, from, view }, inputs.flat());
      const expected = outputs.flat();
      const matches = expected.every((value, index) => Math.abs(actual[index] - value) < MAX_SELF_TEST_ERROR);
      if (!matches) {
        throw new UserError(
          "This browser's WebGL 2 calculates wrong colours, so the page cannot make a LUT. Try another browser.",
        );
      }
    }
  }
}
