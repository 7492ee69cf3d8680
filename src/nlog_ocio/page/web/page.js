/** The page's state, and what each action does to it. */
import { Address } from "./url-writer.js";
import { redFrom } from "./false-colour.js";
import { CONSTANTS, Refusal, element } from "./constants.js";
import { parseCube, writeCube } from "./cube-reader.js";
import { Footage, isClip } from "./footage.js";
import { Form, input } from "./form.js";
import { Gpu, LOST } from "./gpu.js";
import { kindOfLook } from "./look-detection.js";
import { balanceFor, dot } from "./white-balance.js";
import { refuseOversize } from "./media.js";
import { cameraSays } from "./nikon-metadata.js";
import { Recipe } from "./recipe.js";
import { drawVectorscope, drawWaveform } from "./scopes.js";
import { DEFAULTS, fragmentOf, readFragment } from "./settings.js";
import { Viewer } from "./viewer.js";
import { fileName, headerOf } from "./lut-header.js";
/** @typedef {import("./settings.js").Settings} Settings */

const SCOPE_CUBE_SIZE = 33;

/** @param {string} id */
function canvas(id) {
  return /** @type {HTMLCanvasElement} */ (element(id));
}

/** @param {Float32Array} rgb */
function meanOf(rgb) {
  return [0, 1, 2].map((channel) => rgb.reduce((sum, value, at) => sum + (at % 3 === channel ? value : 0), 0) / (rgb.length / 3));
}

export class Page {
  settings = { ...DEFAULTS };
  /** Whether the settings name a look, from a link, whose file has not been given. */
  #lookIsMissing = false;
  #lookWhy = "";
  #address = new Address();
  /** How many of each have been dropped, so that only the last counts. */
  #drops = { picture: 0, look: 0 };
  #said = "";

  constructor() {
    const gpu = new Gpu(canvas("picture"));
    this.recipe = new Recipe(gpu);
    this.viewer = new Viewer(gpu);
    this.footage = new Footage(() => this.viewer);
    this.form = new Form((changes) => this.edit(changes), (action) => this.attempt(action));
    this.#change({});
  }

  /** What stops a download stays, whatever else is said. @param {string} [text] */
  say(text = this.#said) {
    this.#said = text;
    const lines = [...this.form.faults, this.viewer.gpu.gl.isContextLost() ? LOST : text];
    element("message").textContent = lines.filter(Boolean).join(" ");
  }

  /** Run an action, and show its refusal. @param {() => unknown} action @param {string} [file] What it is about. */
  async attempt(action, file) {
    this.#said = "";
    try {
      await action();
    } catch (error) {
      const cause = error instanceof Refusal ? error.message : `something went wrong (${error})`;
      this.#said = `${file === undefined ? cause : `${file} was not opened: ${cause}.`} ${this.#said}`.trim();
    }
    this.say();
  }

  /** When a lost graphics card is back. */
  restore() {
    const [gpu, { look }] = [new Gpu(canvas("picture")), this.recipe];
    [this.recipe, this.viewer] = [new Recipe(gpu), new Viewer(gpu)];
    this.recipe.setLook(look);
    this.footage.showAgain();
    this.#change({});
  }

  /** Settings that are refused leave the old ones in place. @param {Partial<Settings>} changes */
  #change(changes) {
    const next = { ...this.settings, ...changes };
    const usable = this.#lookIsMissing ? { ...next, look: "" } : next;
    const picture = next.view === "bands" ? this.recipe.bake({ ...usable, view: "video", size: SCOPE_CUBE_SIZE }) : undefined;
    this.viewer.setCube(this.recipe.bake(usable), picture);
    this.settings = next;
    this.form.show(next);
    element("look-note").textContent = this.#lookNote();
    element("look-why").textContent = this.#lookWhy;
    this.draw();
  }

  /** A change by the user, which the address follows. @param {Partial<Settings>} changes */
  edit(changes) {
    if ("lookKind" in changes && !("look" in changes)) this.#lookWhy = "";
    this.#change(changes);
    this.#address.write(fragmentOf(this.settings));
  }

  /** The same, over whatever was typed in those boxes. @param {Partial<Settings>} changes */
  replace(changes) {
    this.form.forget(Object.keys(changes));
    this.edit(changes);
  }

  #lookNote() {
    if (this.#lookIsMissing) return `This link was made with ${this.settings.look}. Open that file to get the same LUT, or remove it.`;
    if (this.settings.look && this.settings.view === "bands") return "False colour leaves your LUT out.";
    const lost = this.recipe.stopsClipped(this.settings);
    return lost < 0.05 ? "" : `Your LUT's range clips the top ${lost.toFixed(1)} stops.`;
  }

  wipe() {
    const share = Number(input("wipe").value);
    element("divider").hidden = share === 0;
    element("divider").style.left = `${100 * share}%`;
    this.viewer.show(share);
  }

  draw() {
    const { settings, viewer } = this;
    Object.assign(viewer.uniforms, this.footage.correction(settings.from), {
      editorStretches: settings["in-levels"] === "legal",
      forMonitor: input("screen").value === "monitor" && settings.view !== "bands",
    });
    const rgb = viewer.forScopes();
    drawWaveform(canvas("waveform"), rgb);
    drawVectorscope(canvas("vectorscope"), rgb);
    this.wipe();
  }

  followLink() {
    this.#address.cancel();
    this.form.forget();
    const { settings, fault } = readFragment(location.hash.slice(1));
    const wasMissing = this.#lookIsMissing;
    this.#lookIsMissing = settings.look !== "" && (wasMissing || settings.look !== this.settings.look);
    this.#lookWhy = "";
    try {
      this.#change(settings);
    } catch (error) {
      this.#lookIsMissing = wasMissing;
      throw error;
    }
    this.say(fault);
  }

  /** @param {File} file */
  async openPicture(file) {
    const mine = ++this.#drops.picture;
    const wanted = () => mine === this.#drops.picture;
    const { from, says } = isClip(file) ? await cameraSays(file) : { from: undefined, says: "" };
    try {
      await this.footage.open(file, wanted);
    } catch (error) {
      if (wanted()) throw error;
    } finally {
      // Of a clip that cannot be played too, since a frame of it will come next.
      if (wanted() && from && from !== this.settings.from) {
        this.edit({ from });
        this.say(`${says} The footage is now set to ${CONSTANTS.spaces[from].short}.`);
      } else if (wanted()) {
        this.draw();
        if (!from) this.say(says);
      }
    }
  }

  /** @param {File} file */
  async openLook(file) {
    const mine = ++this.#drops.look;
    refuseOversize(file);
    const bytes = new Uint8Array(await file.arrayBuffer());
    if (mine !== this.#drops.look) return;
    const [look, before] = [parseCube(bytes), { look: this.recipe.look, missing: this.#lookIsMissing, why: this.#lookWhy }];
    this.recipe.setLook(look);
    try {
      const isLinked = this.#lookIsMissing && this.settings.look === file.name;
      const { why, ...kind } = kindOfLook(file.name, look.comments ?? "", this.settings.from, (inputs) => this.recipe.throughLook(inputs));
      [this.#lookIsMissing, this.#lookWhy] = [false, isLinked ? "The link says so." : why];
      this.edit({ look: file.name, ...(!isLinked && kind) });
    } catch (error) {
      this.recipe.setLook(before.look);
      [this.#lookIsMissing, this.#lookWhy] = [before.missing, before.why];
      throw error;
    }
  }

  removeLook() {
    this.#drops.look++;
    this.#lookIsMissing = false;
    this.edit({ look: "" });
  }

  /** @param {number} x @param {number} y */
  #spot(x, y) {
    const { given, signal, output } = this.viewer.around(x, y);
    const linear = meanOf(this.recipe.apply({ ...DEFAULTS, from: this.settings.from }, signal, "scene"));
    return { given, signal, output, linear, stops: Math.log2(dot(CONSTANTS.luminance, linear) / CONSTANTS.grey) };
  }

  /** @param {number} x @param {number} y */
  readOut(x, y) {
    if (this.viewer.gpu.gl.isContextLost()) return;
    const { signal, output, stops } = this.#spot(x, y);
    const triple = (/** @type {Float32Array} */ rgb, /** @type {number} */ scale) =>
      meanOf(rgb).map((value) => Math.round(scale * value)).join(" ");
    const tenths = Math.round(10 * stops) / 10;
    const light = stops > -10 ? `${tenths < 0 ? "" : "+"}${tenths.toFixed(1)} stops from grey` : "black";
    element("readout").textContent = `Code ${triple(signal, CONSTANTS.codeMax)} \u00b7 ${light} \u00b7 out ${triple(output, 100)}%`;
  }

  /** @param {number} x @param {number} y */
  pickGrey(x, y) {
    const { given, linear, stops } = this.#spot(x, y);
    if (!(stops > CONSTANTS.falseColour.noiseFloor) || Math.max(...given) > 0.99) {
      throw new Refusal("That spot is too dark or clipped to show its colour. Click a mid grey.");
    }
    const exposure = input("is-card").checked && { exposure: Number((-stops).toFixed(2)) + 0 };
    this.replace({ ...balanceFor(linear, this.settings["camera-white-balance"]), ...exposure });
  }

  download() {
    this.form.commit();
    const { settings } = this;
    if (this.form.faults.length) throw new Refusal("No LUT was saved: mend that first.");
    if (this.#lookIsMissing && settings.view !== "bands") throw new Refusal(`No LUT was saved. ${this.#lookNote()}`);
    const text = writeCube(headerOf(settings, redFrom(settings)), settings.size, this.recipe.bake(settings));
    const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
    Object.assign(document.createElement("a"), { href, download: fileName(settings, input("name").value) }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }
}
