/** @file Loads pictures as bitmaps of their stored values, with no colour management. */
import { removeColourProfile } from "./colour-profiles.js";
import { CONSTANTS } from "./constants.js";
import { element } from "./dom.js";
import { UserError } from "./errors.js";
/** @import { Size } from "./gpu.js" */

const MAX_PREVIEW_SIDE = 2048;
const MEDIA_TIMEOUT_MS = 20_000;
const CANNOT_READ_MESSAGE = "This browser cannot read the file. Use a PNG or a JPEG with no LUT applied.";

/**
 * Throw a UserError if a file is empty, or too large to load into memory.
 * @param {File} file
 */
export function checkFileSize(file) {
  const maxBytes = CONSTANTS.limits.fileBytes;
  if (file.size > maxBytes) {
    throw new UserError(`It is larger than the limit of ${maxBytes / 2 ** 20} MB. Use a smaller file.`);
  }
  if (file.size === 0) {
    throw new UserError("The file is empty. Export or copy it again.");
  }
}

/**
 * Return the size at which a picture is previewed, or throw a UserError if it has too many pixels.
 * @param {number} width
 * @param {number} height
 * @returns {Size}
 */
export function previewSize(width, height) {
  if (width * height > CONSTANTS.limits.pixels) {
    throw new UserError(`It has more than ${CONSTANTS.limits.pixels / 1e6} megapixels. Scale it down first.`);
  }
  const scale = Math.min(MAX_PREVIEW_SIDE / Math.max(width, height), 1);
  return { width: Math.ceil(width * scale), height: Math.ceil(height * scale) };
}

/**
 * Decode a picture without colour management, and scale it down if it is large.
 * @param {Blob | HTMLVideoElement | ImageData} source
 * @param {Size} size From `previewSize`.
 */
export function createPreviewBitmap(source, size) {
  /** @type {ImageBitmapOptions} */
  const options = { colorSpaceConversion: "none", premultiplyAlpha: "none", resizeQuality: "high" };
  if (Math.max(size.width, size.height) >= MAX_PREVIEW_SIDE) {
    options.resizeWidth = size.width;
    options.resizeHeight = size.height;
  }
  return createImageBitmap(source, options);
}

/**
 * Wait for an event from an image or a video. An error or a timeout rejects with a UserError.
 * @param {HTMLElement} media
 * @param {string} eventType
 * @param {string} failureMessage
 */
export function waitForMediaEvent(media, eventType, failureMessage) {
  return new Promise((resolve, reject) => {
    const fail = () => reject(new UserError(failureMessage));
    media.addEventListener(eventType, resolve, { once: true });
    media.onerror = fail;
    setTimeout(fail, MEDIA_TIMEOUT_MS);
  });
}

/** Decode the sample picture that is embedded in the page. */
export function loadSample() {
  const binaryText = atob(element("sample").textContent ?? "");
  const bytes = Uint8Array.from(binaryText, (character) => character.charCodeAt(0));
  return createImageBitmap(new Blob([bytes], { type: "image/jpeg" }), { colorSpaceConversion: "none" });
}

/**
 * Return a still's preview size. An image element reads it from the header, before any pixel is decoded.
 * @param {File} file
 */
async function stillPreviewSize(file) {
  const image = new Image();
  image.src = URL.createObjectURL(file);
  try {
    await waitForMediaEvent(image, "load", CANNOT_READ_MESSAGE);
  } finally {
    URL.revokeObjectURL(image.src);
  }
  return previewSize(image.naturalWidth, image.naturalHeight);
}

/**
 * Decode a still. The browser may colour-manage any format other than PNG and JPEG.
 * @param {File} file
 */
export async function loadStill(file) {
  checkFileSize(file);
  const size = await stillPreviewSize(file);
  const withoutProfile = await removeColourProfile(file);
  try {
    const bitmap = await createPreviewBitmap(withoutProfile ?? file, size);
    return { bitmap, mayBeColourManaged: withoutProfile === undefined };
  } catch {
    throw new UserError(CANNOT_READ_MESSAGE);
  }
}
