/** Stills and clips as bitmaps of their stored values, with no colour management. */
import { CONSTANTS, Refusal, element } from "./constants.js";
import { storedPixels } from "./ycbcr-frame.js";
import { withoutProfile } from "./colour-profiles.js";
import { Undelivered } from "./viewer.js";

const LONGEST_SIDE = 2048;
const PATIENCE_MS = 20_000;
const CANNOT_PLAY = "this browser cannot play it. Export a frame as PNG or JPEG with no LUT on it, or use the camera's proxy";

/** @param {File} file */
export function refuseOversize(file) {
  const megabytes = CONSTANTS.limits.bytes / 2 ** 20;
  if (file.size > CONSTANTS.limits.bytes) throw new Refusal(`it is larger than the limit of ${megabytes} MB`);
  if (!file.size) throw new Refusal("it is empty");
}

/** @param {number} width @param {number} height */
function shownSize(width, height) {
  if (width * height > CONSTANTS.limits.pixels) {
    throw new Refusal(`it is larger than the limit of ${CONSTANTS.limits.pixels / 1e6} megapixels`);
  }
  return [width, height].map((side) => Math.ceil(side * Math.min(LONGEST_SIDE / Math.max(width, height), 1)));
}

/** @param {Blob | HTMLVideoElement | ImageData} source @param {number[]} size */
function bitmapOf(source, [resizeWidth, resizeHeight]) {
  const smaller = Math.max(resizeWidth, resizeHeight) >= LONGEST_SIDE && { resizeWidth, resizeHeight };
  return createImageBitmap(source, { colorSpaceConversion: "none", premultiplyAlpha: "none", resizeQuality: "high", ...smaller });
}

/** @param {HTMLElement} media @param {string} event @param {string} cause If it fails instead. */
function until(media, event, cause) {
  return new Promise((resolve, reject) => {
    media.addEventListener(event, resolve, { once: true });
    media.onerror = () => reject(new Refusal(cause));
    setTimeout(() => reject(new Refusal(cause)), PATIENCE_MS);
  });
}

export function sampleBitmap() {
  const bytes = Uint8Array.from(atob(element("sample").textContent ?? ""), (letter) => letter.charCodeAt(0));
  return createImageBitmap(new Blob([bytes], { type: "image/jpeg" }), { colorSpaceConversion: "none" });
}

/** An image element gives the size from the header, before any pixel is decoded. @param {File} file */
export async function stillBitmap(file) {
  refuseOversize(file);
  const cause = "this browser cannot read it. Use a PNG or a JPEG, with no LUT on it";
  const image = new Image();
  image.src = URL.createObjectURL(file);
  await until(image, "load", cause).finally(() => URL.revokeObjectURL(image.src));
  const size = shownSize(image.naturalWidth, image.naturalHeight);
  const plain = await withoutProfile(file);
  const bitmap = await bitmapOf(plain ?? file, size).catch(() => {
    throw new Refusal(cause);
  });
  return { bitmap, mayBeManaged: !plain };
}

export class Clip {
  video = document.createElement("video");
  /** Whether the last frame came by the browser's own way to RGB. */
  isConverted = false;
  #seeks = 0;

  /** @param {File} file */
  static async open(file) {
    const clip = new Clip();
    Object.assign(clip.video, { muted: true, playsInline: true, preload: "auto", src: URL.createObjectURL(file) });
    try {
      await until(clip.video, "loadeddata", CANNOT_PLAY);
      if (!clip.video.videoWidth) throw new Refusal(CANNOT_PLAY); // It plays only the sound.
    } catch (error) {
      clip.close();
      throw error;
    }
    return clip;
  }

  /** Go so far through. The result tells whether that is still the last place asked for. @param {number} share */
  async seek(share) {
    const { video } = this;
    const mine = ++this.#seeks;
    const length = Number.isFinite(video.duration) ? video.duration : 0;
    video.currentTime = Math.max(Math.min(share * length, length - 1e-3), 1e-3);
    await until(video, "seeked", CANNOT_PLAY).catch((error) => {
      if (mine === this.#seeks) throw error;
    });
    return () => mine === this.#seeks;
  }

  async bitmap() {
    const size = shownSize(this.video.videoWidth, this.video.videoHeight);
    const stored = await storedPixels(this.video, size);
    this.isConverted = !stored;
    return bitmapOf(stored ?? this.video, size).catch(() => {
      throw new Undelivered(CANNOT_PLAY);
    });
  }

  /** Whether the browser takes it for legal range, as it does with any clip not fully tagged. */
  isStretched() {
    try {
      const frame = new VideoFrame(this.video);
      const { fullRange } = frame.colorSpace;
      frame.close();
      return !fullRange;
    } catch {
      return false; // It will not say, which leaves it to the pixels.
    }
  }

  close() {
    this.#seeks++;
    URL.revokeObjectURL(this.video.src);
  }
}
