/**
 * @file The page's state, and what each of the user's actions does to it.
 *
 * Every change of settings takes the same path: Recipe bakes a cube on the graphics card, Viewer
 * shows the footage through that cube, SettingsForm shows the settings, and the URL stores them.
 */
import { isClipFile } from "./clip.js";
import { readColourTags } from "./colour-tags.js";
import { CONSTANTS } from "./constants.js";
import { parseCube } from "./cube-reader.js";
import { formatCube } from "./cube-writer.js";
import { canvasElement, element, inputElement } from "./dom.js";
import { UserError, unexpectedErrorMessage } from "./errors.js";
import { parseUrlFragment } from "./option-reader.js";
import { urlFragment } from "./option-writer.js";
import { Footage } from "./footage.js";
import { SettingsForm } from "./form.js";
import { CONTEXT_LOST_MESSAGE, Gpu } from "./gpu.js";
import { detectLook } from "./look-detection.js";
import { lutHeader } from "./lut-header.js";
import { lutFileName } from "./lut-name.js";
import { dot, meanColour, roundTo } from "./maths.js";
import { checkFileSize } from "./media.js";
import { readPictureControl } from "./nikon-metadata.js";
import { showReadout } from "./readout.js";
import { Recipe } from "./recipe.js";
import { drawVectorscope, drawWaveform } from "./scopes.js";
import { DEFAULT_SETTINGS, showsFalseColour } from "./settings.js";
import { detectFootageSpace } from "./space-detection.js";
import { UrlWriter } from "./url-writer.js";
import { Viewer } from "./viewer.js";
import { whiteBalanceToNeutralise } from "./white-balance.js";
/** @import { Look } from "./cube-reader.js" */
/** @import { Settings } from "./settings.js" */
/** @import { DetectedSpace } from "./space-detection.js" */
/** @import { Point } from "./viewer.js" */

const SCOPE_CUBE_SIZE = 33;
/** The page says nothing about a look that clips fewer stops than this. */
const MIN_REPORTED_CLIPPED_STOPS = 0.05;
/** A picked spot with any signal above this is taken to be clipped. */
const MAX_PICKED_SIGNAL = 0.99;
const DOWNLOAD_URL_LIFETIME_MS = 60_000;

/**
 * Make the browser save some text as a file.
 * @param {string} fileName
 * @param {string} text
 */
function saveTextFile(fileName, text) {
  const url = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  const link = document.createElement("a");
  link.href = url;
  link.download = fileName;
  link.click();
  setTimeout(() => URL.revokeObjectURL(url), DOWNLOAD_URL_LIFETIME_MS);
}

/**
 * Read a clip's Picture Control and colour tags. A still gives empty ones.
 * @param {File} file
 */
async function readMetadata(file) {
  if (!isClipFile(file)) {
    return { control: { name: "", base: "" }, tags: {} };
  }
  return { control: await readPictureControl(file), tags: await readColourTags(file) };
}

/** The LUT maker. Its public methods are the actions that main.js connects to events. */
export class Page {
  settings = { ...DEFAULT_SETTINGS };
  #urlWriter = new UrlWriter();
  #message = "";
  /** Whether the settings came from a link that names a look whose file has not been opened. */
  #lookIsMissing = false;
  /** Why the page chose the look's kind. It is empty once the user has chosen. */
  #lookKindReason = "";
  /** @type {Point | undefined} */
  #readoutPoint;
  // Files load in the background. These numbers let the last one opened win.
  #latestFootageId = 0;
  #latestLookId = 0;

  /** Set up the graphics card and the form, with the default settings. */
  constructor() {
    const gpu = new Gpu(canvasElement("picture"));
    this.recipe = new Recipe(gpu);
    this.viewer = new Viewer(gpu);
    this.footage = new Footage(() => this.viewer);
    this.form = new SettingsForm(
      (changes) => this.#edit(changes),
      (action) => this.runAction(action),
    );
    this.#applySettings({});
  }

  /**
   * Run one of the user's actions, and show its error if it fails.
   * @param {() => unknown} action
   * @param {string} [fileName] The file that the action opens, which the error then names.
   */
  async runAction(action, fileName) {
    this.#message = "";
    try {
      await action();
    } catch (error) {
      const cause = error instanceof UserError ? error.message : unexpectedErrorMessage(error);
      const failure = fileName === undefined ? cause : `${fileName} was not opened. ${cause}`;
      // The action may have left a message of its own before it failed.
      this.#message = `${failure} ${this.#message}`.trim();
    }
    this.refreshMessage();
  }

  /** Update the message under the picture. Whatever prevents a download is always part of it. */
  refreshMessage() {
    const latest = this.viewer.isContextLost() ? CONTEXT_LOST_MESSAGE : this.#message;
    const sentences = [...this.form.errors, latest];
    element("message").textContent = sentences.filter((sentence) => sentence !== "").join(" ");
  }

  /** Rebuild everything on the graphics card, after a lost WebGL context has been restored. */
  restoreGpu() {
    const { look } = this.recipe;
    const gpu = new Gpu(canvasElement("picture"));
    this.recipe = new Recipe(gpu);
    this.viewer = new Viewer(gpu);
    this.recipe.setLook(look);
    this.footage.restoreFrame();
    this.#applySettings({});
  }

  /** Redraw the picture, the scopes, the readout and the note about the picture's levels. */
  draw() {
    const { settings, viewer } = this;
    const correction = this.footage.levelsCorrection(settings.from);
    element("levels-note").textContent = correction.note;
    viewer.setUniforms({
      ...correction.uniforms,
      hostStretches: settings["in-levels"] === "legal",
      emulateMonitor: inputElement("screen").value === "monitor" && !showsFalseColour(settings),
    });
    const pixels = viewer.pixelsForScopes();
    drawWaveform(canvasElement("waveform"), pixels);
    drawVectorscope(canvasElement("vectorscope"), pixels);
    this.#refreshReadout();
    this.drawPicture();
  }

  /** Redraw only the picture, with the wipe where its slider stands. */
  drawPicture() {
    const wipe = Number(inputElement("wipe").value);
    element("divider").hidden = wipe === 0;
    element("divider").style.left = `${100 * wipe}%`;
    this.viewer.draw(wipe);
  }

  /** Show the clip's frame that the Frame slider selects. */
  async scrub() {
    await this.footage.scrub(Number(inputElement("scrub").value));
    this.draw();
  }

  /** Replace the settings with those in the URL, and say if any part of it was left out. */
  loadSettingsFromUrl() {
    this.#urlWriter.cancel();
    this.form.discardTypedText();
    const { settings, warning } = parseUrlFragment(location.hash.slice(1));
    const lookWasMissing = this.#lookIsMissing;
    const lookIsOpen = !lookWasMissing && settings.look === this.settings.look;
    this.#lookIsMissing = settings.look !== "" && !lookIsOpen;
    this.#lookKindReason = "";
    try {
      this.#applySettings(settings);
    } catch (error) {
      this.#lookIsMissing = lookWasMissing;
      throw error;
    }
    this.#showMessage(warning);
  }

  /**
   * Return some settings to their defaults.
   * @param {readonly (keyof Settings)[]} keys
   */
  reset(keys) {
    const defaults = Object.fromEntries(keys.map((key) => [key, DEFAULT_SETTINGS[key]]));
    this.#editOverTypedText(defaults);
  }

  /**
   * Preview a still or a clip, and follow a Nikon clip's metadata.
   * @param {File} file
   */
  async openFootage(file) {
    this.#latestFootageId++;
    const footageId = this.#latestFootageId;
    const isStillWanted = () => footageId === this.#latestFootageId;
    const metadata = await readMetadata(file);
    let hasNLogBlack = false;
    try {
      await this.footage.open(file, metadata.tags, isStillWanted);
      hasNLogBlack = isClipFile(file) && this.footage.hasNLogBlack();
    } catch (error) {
      if (isStillWanted()) {
        throw error;
      }
    } finally {
      // The metadata counts even if the clip cannot be played, because a still from it will come next.
      if (isStillWanted()) {
        this.#followMetadata(detectFootageSpace(file.name, metadata, hasNLogBlack));
      }
    }
  }

  /**
   * Read a .cube file and use it as the look. If that fails, the previous look stays.
   * @param {File} file
   */
  async openLook(file) {
    this.#latestLookId++;
    const lookId = this.#latestLookId;
    checkFileSize(file);
    const bytes = new Uint8Array(await file.arrayBuffer());
    if (lookId !== this.#latestLookId) {
      return;
    }
    const look = parseCube(bytes);
    const previous = { look: this.recipe.look, isMissing: this.#lookIsMissing, reason: this.#lookKindReason };
    try {
      this.#useLook(file.name, look);
    } catch (error) {
      this.recipe.setLook(previous.look);
      this.#lookIsMissing = previous.isMissing;
      this.#lookKindReason = previous.reason;
      throw error;
    }
  }

  /** Remove the look, including one that is still loading. */
  removeLook() {
    this.#latestLookId++;
    this.#lookIsMissing = false;
    this.#edit({ look: "" });
  }

  /**
   * Move the readout to a point of the picture. It follows every later change to the picture or the LUT.
   * @param {Point} point
   */
  moveReadout(point) {
    this.#readoutPoint = point;
    this.#refreshReadout();
  }

  /**
   * Set the white balance that makes a point neutral. For an 18% card, set the exposure too.
   * @param {Point} point
   */
  pickGrey(point) {
    const { uncorrected, linear, stops } = this.#measure(point);
    const isTooDark = Number.isNaN(stops) || stops <= CONSTANTS.falseColour.noiseFloorStops;
    const isClipped = Math.max(...uncorrected) > MAX_PICKED_SIGNAL;
    if (isTooDark || isClipped) {
      throw new UserError("That spot is too dark or too bright to show its colour. Pick a mid grey instead.");
    }
    /** @type {Partial<Settings>} */
    const changes = whiteBalanceToNeutralise(linear, this.settings);
    if (inputElement("is-card").checked) {
      changes.exposure = roundTo(-stops, 2);
    }
    this.#editOverTypedText(changes);
  }

  /** Bake the LUT and save it, unless it would differ from what the form shows. */
  download() {
    this.form.applyTypedText();
    const { settings } = this;
    if (this.form.errors.length > 0) {
      throw new UserError("No LUT was saved. Correct the value that is marked in red first.");
    }
    if (this.#lookIsMissing && !showsFalseColour(settings)) {
      throw new UserError(`No LUT was saved. ${this.#lookNote()}`);
    }
    const header = lutHeader(settings, this.recipe.highlightLimit(settings));
    const text = formatCube(header, settings.size, this.recipe.bake(settings));
    saveTextFile(lutFileName(settings, inputElement("name").value), text);
  }

  /**
   * Replace the message under the picture.
   * @param {string} message
   */
  #showMessage(message) {
    this.#message = message;
    this.refreshMessage();
  }

  /**
   * Bake and show changed settings. If they cannot be baked, this throws and the old ones stay.
   * @param {Partial<Settings>} changes
   */
  #applySettings(changes) {
    const settings = { ...this.settings, ...changes };
    const previewed = this.#lookIsMissing ? { ...settings, look: "" } : settings;
    // False colours mean nothing on a scope, so the scopes show the Video view instead.
    let scopeCube;
    if (showsFalseColour(settings)) {
      scopeCube = this.recipe.bake({ ...previewed, view: "video", size: SCOPE_CUBE_SIZE });
    }
    this.viewer.setCube(this.recipe.bake(previewed), scopeCube);

    this.settings = settings;
    this.form.show(settings);
    element("look-note").textContent = this.#lookNote();
    element("clip-hint").textContent = this.#clipHint();
    element("look-why").textContent = this.#lookKindReason;
    this.draw();
  }

  /**
   * Apply a change that the user made, and store it in the URL.
   * @param {Partial<Settings>} changes
   */
  #edit(changes) {
    const userChoseLookKind = "lookKind" in changes && !("look" in changes);
    if (userChoseLookKind) {
      this.#lookKindReason = "";
    }
    this.#applySettings(changes);
    this.#urlWriter.write(urlFragment(this.settings));
  }

  /**
   * Apply a change that the user made with a button, replacing any text typed for the same settings.
   * @param {Partial<Settings>} changes
   */
  #editOverTypedText(changes) {
    this.form.discardTypedText(Object.keys(changes));
    this.#edit(changes);
  }

  /**
   * Switch to the log that a clip's metadata names, or show its warning. Either way, redraw.
   * @param {DetectedSpace} detected
   */
  #followMetadata({ space, message }) {
    if (!space) {
      this.draw();
      this.#showMessage(message);
    } else if (space === this.settings.from) {
      this.draw();
    } else {
      this.#edit({ from: space });
      this.#showMessage(message);
    }
  }

  /**
   * Put a look into the recipe. Its kind comes from the link that asked for it, or else is detected.
   * @param {string} fileName
   * @param {Look} look
   */
  #useLook(fileName, look) {
    const linkAskedForIt = this.#lookIsMissing && this.settings.look === fileName;
    this.recipe.setLook(look);
    this.#lookIsMissing = false;
    if (linkAskedForIt) {
      this.#lookKindReason = "These choices come from the link.";
      this.#edit({ look: fileName });
      return;
    }
    const detected = detectLook(fileName, look.header, this.settings.from, (rgb) => this.recipe.applyLookAlone(rgb));
    this.#lookKindReason = detected.reason;
    this.#edit({ look: fileName, lookKind: detected.lookKind, lookSpace: detected.lookSpace });
  }

  /** Return a warning if the look is missing, is left out or clips highlights, and otherwise "". */
  #lookNote() {
    const { settings } = this;
    if (this.#lookIsMissing) {
      return `This link was made with ${settings.look}. Open that file to get the same LUT, or press Remove.`;
    }
    if (settings.look && showsFalseColour(settings)) {
      return "Your LUT is not applied in false colour. Choose another view to use it.";
    }
    const clippedStops = this.recipe.stopsClippedByLook(settings);
    if (clippedStops < MIN_REPORTED_CLIPPED_STOPS) {
      return "";
    }
    return (
      `${settings.look} clips the top ${clippedStops.toFixed(1)} stops, which lie outside its input range. ` +
      "Lower the exposure if you need those highlights."
    );
  }

  /** Return a hint that says what the clip level does with the present settings. */
  #clipHint() {
    if (showsFalseColour(this.settings)) {
      return "Red marks the parts of the picture that reach this level.";
    }
    if (!this.settings.keepsWhitesNeutral) {
      return "";
    }
    const limit = this.recipe.highlightLimit(this.settings);
    if (!limit) {
      return "This has no effect until you change the white balance.";
    }
    const limitsWhiteSurfaces = CONSTANTS.grey * 2 ** limit.stops < 1;
    if (limitsWhiteSurfaces) {
      return "This level is so low that it also changes white surfaces. Check it against a clipped lamp.";
    }
    return "Lower the level until clipped lamps look white.";
  }

  /** Measure the readout's point again, if the user has indicated one. */
  #refreshReadout() {
    if (this.#readoutPoint && !this.viewer.isContextLost()) {
      showReadout(this.#measure(this.#readoutPoint), showsFalseColour(this.settings));
    }
  }

  /**
   * Return the pixels around a point, with their mean scene light and its stops from grey.
   * @param {Point} point
   */
  #measure(point) {
    const pixels = this.viewer.pixelsAround(point);
    const ungraded = { ...DEFAULT_SETTINGS, from: this.settings.from };
    const linear = meanColour(this.recipe.apply(ungraded, pixels.recorded, "sceneLinear"));
    const stops = Math.log2(dot(CONSTANTS.luminanceWeights, linear) / CONSTANTS.grey);
    return { ...pixels, linear, stops };
  }
}
