/** The settings as a function of the footage's signal, run on the graphics card. */
import { bandTable, bandUniforms } from "./false-colour.js";
import { CONSTANTS, Refusal, SHADERS } from "./constants.js";
import { lattice } from "./cube-reader.js";
import { Gpu } from "./gpu.js";
import { lightUniforms } from "./white-balance.js";
import { DEFAULTS, lookKindOf } from "./settings.js";
/** @typedef {import("./settings.js").Settings} Settings */
/** @typedef {import("./cube-reader.js").Look} Look */

const LOGS = ["nlog", "stretched", "log3g10"]; // In the shader's order.

export class Recipe {
  /** @param {Gpu} gpu */
  constructor(gpu) {
    this.gpu = gpu;
    this.program = gpu.program(CONSTANTS.glsl.recipe);
    /** @type {import("./gpu.js").Uniforms} */
    this.fixed = {};
    for (const { name, width, height, values } of SHADERS.tables) {
      this.fixed[name] = gpu.table(name, values, values.length / width / height, [width, height]);
    }
    /** @type {Look} */
    this.look = {};
    /** @type {Map<number, Float32Array>} */
    this.lattices = new Map();
    this.setLook({});
    this.#testTheCard();
  }

  /** A driver that miscomputes would otherwise give a plausible wrong LUT. */
  #testTheCard() {
    for (const { from, view, outputs } of CONSTANTS.expected) {
      const got = this.apply({ ...DEFAULTS, from, view }, CONSTANTS.probes.flat());
      if (!outputs.flat().every((wanted, at) => Math.abs(got[at] - wanted) < 3e-3)) {
        throw new Refusal("This browser's WebGL 2 gives wrong colours, so the page makes no LUT here. Try another browser.");
      }
    }
  }

  /** @param {Look} look */
  setLook(look) {
    const none = { size: 0, values: [0, 0, 0], low: [0, 0, 0], high: [1, 1, 1] };
    const { curve = none, cube = none } = (this.look = look);
    Object.assign(this.fixed, {
      lookCurve: this.gpu.table("lookCurve", curve.values), lookCurveSize: curve.size,
      curveLow: curve.low, curveHigh: curve.high,
      lookCube: this.gpu.table("lookCube", cube.values), lookCubeSize: cube.size,
      cubeLow: cube.low, cubeHigh: cube.high,
    });
  }

  /**
   * @param {Settings} settings @param {ArrayLike<number>} inputs RGB triples.
   * @param {"scene" | "look"} [stop] Give the scene's light, or what the look is fed, instead.
   */
  apply(settings, inputs, stop) {
    const showsBands = settings.view === "bands";
    const bands = bandTable(settings);
    const kind = lookKindOf(settings);
    const uniforms = {
      ...this.fixed,
      ...lightUniforms(settings),
      ...bandUniforms(settings),
      inputs: this.gpu.table("inputs", inputs),
      bands: this.gpu.table("bands", bands),
      bandCount: bands.length / 3,
      legalIn: settings["in-levels"] === "legal",
      legalOut: settings["out-levels"] === "legal",
      usesAces: settings.view === "aces",
      showsBands,
      lookRenders: kind === "display",
      lookGrades: kind === "log",
      sourceLog: LOGS.indexOf(settings.from),
      lookLog: LOGS.indexOf(settings.lookSpace || settings.from),
      lookFollows: kind === "rec709",
      stopsAtScene: stop === "scene",
      stopsAtLook: stop === "look",
    };
    return this.gpu.compute(this.program, uniforms, Gpu.shape(inputs.length / 3)).subarray(0, inputs.length);
  }

  /** The cube's nodes. @param {Settings} settings */
  bake(settings) {
    const inputs = this.lattices.get(settings.size) ?? lattice(settings.size);
    this.lattices.set(settings.size, inputs);
    const values = this.apply(settings, inputs);
    if (!values.every(Number.isFinite)) throw new Refusal("These settings give values that no LUT can hold.");
    return values;
  }

  /** @param {number[]} inputs */
  throughLook(inputs) {
    return this.apply({ ...DEFAULTS, look: "any" }, inputs);
  }

  /** How many stops of highlights lie past the look's domain. @param {Settings} settings */
  stopsClipped(settings) {
    const first = this.look.curve ?? this.look.cube;
    if (!first || !lookKindOf(settings)) return 0;
    const greys = Float32Array.from({ length: 3 * 1024 }, (_, at) => Math.floor(at / 3) / 1023);
    const past = this.apply(settings, greys, "look").findIndex((value, at) => value > first.high[at % 3] + 2e-4);
    if (past < 0) return 0;
    const scene = this.apply(settings, greys, "scene");
    return Math.log2(scene[scene.length - 1] / Math.max(scene[past], CONSTANTS.grey / 1024));
  }
}
