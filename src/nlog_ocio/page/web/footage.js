/** The picture on show: which file and frame it is, and what was taken of its levels. */
import { CONSTANTS, Refusal, element } from "./constants.js";
import { input } from "./form.js";
import { judgeLevels } from "./levels.js";
import { Clip, sampleBitmap, stillBitmap } from "./media.js";
import { Undelivered } from "./viewer.js";
/** @typedef {import("./viewer.js").Viewer} Viewer */
/** @typedef {import("./settings.js").Settings} Settings */
/** @typedef {{bitmap: ImageBitmap, pixels: Float32Array}} Frame */

const FRAME_TRIES = 6;
const RETRY_MS = 120;
const CUT = " Codes above 940 were cut on the way, so false colour hides clipping here.";
const CONVERTED = " The browser may have shifted its colours: to click a grey, a PNG or a JPEG is safer.";

/** @param {File} file */
export function isClip(file) {
  return file.type.startsWith("video/") || /\.(mov|mp4|m4v|mkv|mxf|webm|nev|r3d)$/i.test(file.name);
}

/** @param {number} seconds */
function clockOf(seconds) {
  const hundredths = Math.round(100 * seconds);
  return `${Math.floor(hundredths / 6000)}:${((hundredths % 6000) / 100).toFixed(2).padStart(5, "0")}`;
}

export class Footage {
  /** @type {Clip | undefined} */
  #clip;
  /** @type {Frame | undefined} */
  #frame;
  /** The frame that showed the levels best. @type {Float32Array | undefined} */
  #witness;
  /** @type {{pixels: Float32Array, black: number, verdict: import("./levels.js").Verdict} | undefined} */
  #last;
  #isSample = true;
  #admitted = false;
  #note = "";

  /** @param {() => Viewer} viewer A lost graphics card gets a new one. */
  constructor(viewer) {
    this.viewer = viewer;
  }

  /** @param {ImageBitmap} bitmap */
  #show(bitmap) {
    const pixels = this.viewer().setPicture(bitmap);
    if (this.#frame?.bitmap !== bitmap) this.#frame?.bitmap.close();
    this.#frame = { bitmap, pixels };
    element("frame").style.setProperty("--aspect", String(bitmap.width / bitmap.height));
  }

  async showSample() {
    const bitmap = await sampleBitmap();
    if (this.#isSample) this.#show(bitmap);
  }

  showAgain() {
    if (this.#frame) this.#show(this.#frame.bitmap);
  }

  /** A browser may say that a frame is ready a moment before it is. @param {Clip} clip @param {number} share @param {() => boolean} wanted */
  async #showFrame(clip, share, wanted) {
    const isLatest = await clip.seek(share);
    for (let tries = 1; isLatest() && wanted(); tries++) {
      try {
        const bitmap = await clip.bitmap();
        if (!isLatest() || !wanted()) break;
        this.#show(bitmap);
        element("time").textContent = clockOf(clip.video.currentTime);
        return true;
      } catch (error) {
        if (!(error instanceof Undelivered) || tries === FRAME_TRIES) throw error;
        await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
      }
    }
    return false;
  }

  /** @param {File} file @param {() => boolean} wanted False once a later file has come. */
  async open(file, wanted) {
    const clip = isClip(file) ? await Clip.open(file) : undefined;
    const still = clip ? undefined : await stillBitmap(file);
    let shown = false;
    try {
      shown = clip ? await this.#showFrame(clip, 0, wanted) : wanted();
      if (still && shown) this.#show(still.bitmap);
    } finally {
      if (!shown) clip?.close();
    }
    if (!shown) return;
    this.#clip?.close();
    [this.#clip, this.#isSample, this.#witness] = [clip, false, undefined];
    this.#admitted = Boolean(clip?.isConverted && clip.isStretched());
    this.#note = still?.mayBeManaged || clip?.isConverted ? CONVERTED : "";
    input("scrub").value = "0";
    input("arrival").value = "";
    element("clip-controls").hidden = !clip;
    element("picture-name").textContent = file.name;
  }

  /** @param {number} share */
  async scrub(share) {
    const clip = this.#clip;
    try {
      if (clip) await this.#showFrame(clip, share, () => clip === this.#clip);
    } catch (error) {
      throw error instanceof Refusal ? new Refusal(`That frame is not shown: ${error.message}.`) : error;
    }
  }

  /** Say what is taken of the levels, and return what undoes it. @param {Settings["from"]} from */
  correction(from) {
    const black = CONSTANTS.spaces[from].landmarks[0] * CONSTANTS.codeMax;
    const pixels = this.#isSample ? undefined : this.#witness ?? this.#frame?.pixels;
    const verdict = pixels && this.#judged(pixels, black);
    if (verdict?.sure) this.#witness = pixels;
    const chosen = this.#isSample ? "" : input("arrival").value;
    const arrival = chosen || verdict?.arrival;
    const undone = !chosen && this.#admitted && arrival === "stretched" ? " The browser's stretch is undone." : "";
    const said = chosen ? "Levels as you chose." : verdict?.why ?? "";
    element("levels-note").textContent = said + undone + (arrival === "stretched" ? CUT : "") + this.#note;
    const [wasStretched, wasSqueezed] = [arrival === "stretched", arrival === "squeezed"];
    // A clip's chroma has a legal range of its own.
    const chromaGain = this.#clip ? CONSTANTS.chromaToLuma ** (Number(wasStretched) - Number(wasSqueezed)) : 1;
    return { wasStretched, wasSqueezed, chromaGain, toLog3G10: this.#isSample && from === "log3g10" };
  }

  /** Once for each frame, and not for each step of a slider. @param {Float32Array} pixels @param {number} black */
  #judged(pixels, black) {
    if (this.#last?.pixels !== pixels || this.#last.black !== black) {
      this.#last = { pixels, black, verdict: judgeLevels(pixels, black, this.#admitted) };
    }
    return this.#last.verdict;
  }
}
