/** @file The footage in the viewer: which file and frame it is, and how its levels are corrected. */
import { Clip, isClipFile } from "./clip.js";
import { CONSTANTS } from "./constants.js";
import { element, inputElement } from "./dom.js";
import { FrameNotDeliveredError, UserError } from "./errors.js";
import { detectLevels, hasShadowsAtNLogBlack } from "./levels.js";
import { loadSample, loadStill } from "./media.js";
/** @import { ColourTags } from "./colour-tags.js" */
/** @import { FootageSpace } from "./constants.js" */
/** @import { DetectedLevels } from "./levels.js" */
/** @import { Viewer } from "./viewer.js" */

const MAX_FRAME_ATTEMPTS = 6;
const FRAME_RETRY_MS = 120;
const ASSUMED_STRETCH_NOTE =
  " The preview assumes that this browser stretched the clip." +
  ' If it looks washed out, choose "Use the pixels unchanged".';
const HIGHLIGHTS_CUT_NOTE = " A stretch removed code values above 940, so false colour can miss clipping.";
const COLOUR_SHIFT_NOTE = " This browser may shift its colours, so pick a grey on a PNG or a JPEG instead.";

/**
 * Format a time as minutes, seconds and hundredths, such as "1:05.20".
 * @param {number} totalSeconds
 */
function formatClipTime(totalSeconds) {
  const hundredths = Math.round(100 * totalSeconds);
  const minutes = Math.floor(hundredths / 6000);
  const seconds = (hundredths % 6000) / 100;
  return `${minutes}:${seconds.toFixed(2).padStart(5, "0")}`;
}

/** The sample, still or clip that is being previewed. */
export class Footage {
  #getViewer;
  #isSample = true;
  /** @type {Clip | undefined} */
  #clip;
  /**
   * The frame in the viewer, with a small copy of its pixels for detecting levels.
   * @type {{bitmap: ImageBitmap, pixels: Float32Array} | undefined}
   */
  #frame;
  /**
   * The pixels of the first frame that showed the levels clearly. They decide for the whole clip.
   * @type {Float32Array | undefined}
   */
  #conclusivePixels;
  /** @type {{pixels: Float32Array, blackCode: number, result: DetectedLevels} | undefined} */
  #cachedDetection;
  /** @type {ReturnType<Clip["browserStretch"]>} */
  #browserStretch = "no";
  #coloursMayBeShifted = false;

  /**
   * Start with no picture.
   * @param {() => Viewer} getViewer The viewer is replaced after a lost WebGL context, so it is not kept.
   */
  constructor(getViewer) {
    this.#getViewer = getViewer;
  }

  /** Show the built-in sample, unless the user has opened a file in the meantime. */
  async showSample() {
    const bitmap = await loadSample();
    if (this.#isSample) {
      this.#showBitmap(bitmap);
    }
  }

  /** Send the current frame to a new viewer. */
  restoreFrame() {
    if (this.#frame) {
      this.#showBitmap(this.#frame.bitmap);
    }
  }

  /**
   * Show a still, or the first frame of a clip. If that fails, the previous footage stays.
   * @param {File} file
   * @param {ColourTags} tags
   * @param {() => boolean} isStillWanted Becomes false once the user has opened a later file.
   */
  async open(file, tags, isStillWanted) {
    if (isClipFile(file)) {
      await this.#openClip(file, tags, isStillWanted);
    } else {
      await this.#openStill(file, isStillWanted);
    }
  }

  /**
   * Show another frame of the clip.
   * @param {number} position From 0 at the start of the clip to 1 at its end.
   */
  async scrub(position) {
    const clip = this.#clip;
    if (!clip) {
      return;
    }
    try {
      await this.#showClipFrame(clip, position, () => clip === this.#clip);
    } catch (error) {
      if (error instanceof UserError) {
        throw new UserError(`The picture was not moved to that time. ${error.message}`);
      }
      throw error;
    }
  }

  /** Tell whether the shadows of the frame in the viewer bunch up at N-Log's black. */
  hasNLogBlack() {
    return this.#frame !== undefined && hasShadowsAtNLogBlack(this.#levelsEvidence(this.#frame.pixels));
  }

  /**
   * Decide what happened to the picture's levels. Return a note that tells the user, and the
   * uniforms with which picture.glsl recovers the signal that the camera recorded.
   * @param {FootageSpace} footageSpace
   */
  levelsCorrection(footageSpace) {
    const { levels, note } = this.#decideLevels(footageSpace);
    // Stretched: 64..940 was expanded to full range. Squeezed: full range was put into 64..940.
    const wasStretched = levels === "stretched";
    const wasSqueezed = levels === "squeezed";

    // A clip's chroma has a legal range of its own, which the correction in RGB does not undo.
    let chromaGain = 1;
    if (this.#clip && wasStretched) {
      chromaGain = CONSTANTS.legalChromaToLuma;
    } else if (this.#clip && wasSqueezed) {
      chromaGain = 1 / CONSTANTS.legalChromaToLuma;
    }

    let fullNote = note;
    if (wasStretched) {
      fullNote += HIGHLIGHTS_CUT_NOTE;
    }
    if (this.#coloursMayBeShifted) {
      fullNote += COLOUR_SHIFT_NOTE;
    }
    // The sample is stored as N-Log, so the shader encodes it again when Log3G10 is selected.
    const convertToLog3G10 = this.#isSample && footageSpace === "log3g10";
    return { note: fullNote, uniforms: { wasStretched, wasSqueezed, chromaGain, convertToLog3G10 } };
  }

  /**
   * Return the levels that the user chose or else those detected, with a note that says which.
   * @param {FootageSpace} footageSpace
   * @returns {{levels: string, note: string}}
   */
  #decideLevels(footageSpace) {
    if (this.#isSample || !this.#frame) {
      return { levels: "recorded", note: "" };
    }
    const pixels = this.#conclusivePixels ?? this.#frame.pixels;
    const blackCode = CONSTANTS.spaces[footageSpace].blackSignal * CONSTANTS.codeMax;
    const detected = this.#detectLevelsOnce(pixels, blackCode);
    if (detected.isConclusive) {
      this.#conclusivePixels = pixels;
    }
    const chosenLevels = inputElement("picture-levels").value;
    if (chosenLevels) {
      return { levels: chosenLevels, note: "Read with the range that you chose. Set LUT input separately." };
    }
    if (this.#browserStretch === "assumed" && !detected.isConclusive) {
      return { levels: detected.levels, note: detected.reason + ASSUMED_STRETCH_NOTE };
    }
    return { levels: detected.levels, note: detected.reason };
  }

  /**
   * Gather what is known about the levels of one of this footage's frames.
   * @param {Float32Array} pixels
   */
  #levelsEvidence(pixels) {
    return { pixels, browserStretched: this.#browserStretch !== "no", taggedRange: this.#clip?.tags.range };
  }

  /**
   * Detect the levels once for each frame, and not again for each step of a slider.
   * @param {Float32Array} pixels
   * @param {number} blackCode
   */
  #detectLevelsOnce(pixels, blackCode) {
    const cached = this.#cachedDetection;
    if (cached?.pixels === pixels && cached.blackCode === blackCode) {
      return cached.result;
    }
    const result = detectLevels(this.#levelsEvidence(pixels), blackCode);
    this.#cachedDetection = { pixels, blackCode, result };
    return result;
  }

  /**
   * Load a still and make it the current footage.
   * @param {File} file
   * @param {() => boolean} isStillWanted
   */
  async #openStill(file, isStillWanted) {
    const { bitmap, mayBeColourManaged } = await loadStill(file);
    if (!isStillWanted()) {
      return;
    }
    this.#showBitmap(bitmap);
    this.#replaceFootage(file.name, undefined);
    this.#browserStretch = "no";
    this.#coloursMayBeShifted = mayBeColourManaged;
  }

  /**
   * Load a clip and make it the current footage.
   * @param {File} file
   * @param {ColourTags} tags
   * @param {() => boolean} isStillWanted
   */
  async #openClip(file, tags, isStillWanted) {
    const clip = await Clip.open(file, tags);
    let wasShown = false;
    try {
      wasShown = await this.#showClipFrame(clip, 0, isStillWanted);
    } finally {
      if (!wasShown) {
        clip.close();
      }
    }
    if (wasShown) {
      this.#replaceFootage(file.name, clip);
      this.#browserStretch = clip.browserStretch();
      this.#coloursMayBeShifted = clip.wasConvertedByBrowser;
    }
  }

  /**
   * Let go of the previous footage, and reset the controls under the picture for a new file.
   * @param {string} fileName
   * @param {Clip | undefined} clip Undefined for a still.
   */
  #replaceFootage(fileName, clip) {
    this.#clip?.close();
    this.#clip = clip;
    this.#isSample = false;
    this.#conclusivePixels = undefined;
    inputElement("scrub").value = "0";
    inputElement("picture-levels").value = "";
    element("clip-controls").hidden = !clip;
    element("picture-name").textContent = fileName;
  }

  /**
   * Seek in a clip and show that frame. Return false if a later request made it unwanted.
   * A browser may report that a frame is ready a moment before it is, so this tries several times.
   * @param {Clip} clip
   * @param {number} position From 0 to 1.
   * @param {() => boolean} isStillWanted
   */
  async #showClipFrame(clip, position, isStillWanted) {
    const isLatestSeek = await clip.seek(position);
    for (let attempt = 1; isLatestSeek() && isStillWanted(); attempt++) {
      try {
        const bitmap = await clip.currentFrame();
        if (!isLatestSeek() || !isStillWanted()) {
          return false;
        }
        this.#showBitmap(bitmap);
        element("time").textContent = formatClipTime(clip.video.currentTime);
        return true;
      } catch (error) {
        if (!(error instanceof FrameNotDeliveredError) || attempt === MAX_FRAME_ATTEMPTS) {
          throw error;
        }
        await new Promise((resolve) => setTimeout(resolve, FRAME_RETRY_MS));
      }
    }
    return false;
  }

  /**
   * Send a bitmap to the viewer, and free the one that it replaces.
   * @param {ImageBitmap} bitmap
   */
  #showBitmap(bitmap) {
    const pixels = this.#getViewer().setPicture(bitmap);
    if (this.#frame && this.#frame.bitmap !== bitmap) {
      this.#frame.bitmap.close();
    }
    this.#frame = { bitmap, pixels };
    element("frame").style.setProperty("--aspect", String(bitmap.width / bitmap.height));
  }
}
