/**
 * @file Converts a clip's frame to RGB from its stored YCbCr, where the browser gives access to that.
 * The browser's own conversion may stretch the levels, cut the highlights, guess the matrix and tint greys.
 */
import { CONSTANTS } from "./constants.js";
/** @import { ColourTags } from "./colour-tags.js" */
/** @import { Size } from "./gpu.js" */

/**
 * @typedef {object} PixelFormat
 * @property {number} bitDepth
 * @property {number} chromaShiftX 1 if chroma has half the width of luma, and otherwise 0.
 * @property {number} chromaShiftY The same for the height.
 * @property {boolean} isChromaInterleaved Whether Cb and Cr alternate in one plane.
 */
/**
 * @typedef {object} YCbCrFrame
 * @property {PixelFormat} format
 * @property {number} width
 * @property {number} height
 * @property {Uint8Array | Uint16Array} samples
 * @property {PlaneLayout[]} planes Where each plane lies in `samples`, in bytes.
 * @property {number[]} lumaWeights
 */

/**
 * Parse a WebCodecs format name, such as "I420P10". Return undefined for one that is not YCbCr.
 * @param {string} name
 * @returns {PixelFormat | undefined}
 */
function parsePixelFormat(name) {
  if (name === "NV12") {
    return { bitDepth: 8, chromaShiftX: 1, chromaShiftY: 1, isChromaInterleaved: true };
  }
  const match = /^I(420|422|444)A?(?:P(10|12))?$/.exec(name);
  if (!match) {
    return undefined;
  }
  const [, subsampling, bitDepth = "8"] = match;
  return {
    bitDepth: Number(bitDepth),
    chromaShiftX: subsampling === "444" ? 0 : 1,
    chromaShiftY: subsampling === "420" ? 1 : 0,
    isChromaInterleaved: false,
  };
}

/**
 * Return the matrix for a clip whose own tags could not be read, such as a WebM file.
 * A report of BT.601 is ignored, because browsers guess that for any small clip without tags.
 * @param {VideoFrame} frame
 */
function matrixReportedByBrowser(frame) {
  return String(frame.colorSpace.matrix).startsWith("bt2020") ? "bt2020" : "bt709";
}

/**
 * Copy the current frame's planes. Return undefined if they are not YCbCr, or are shown rotated or flipped.
 * @param {HTMLVideoElement} video
 * @param {ColourTags["matrix"]} taggedMatrix
 * @returns {Promise<YCbCrFrame | undefined>}
 */
async function copyYCbCrFrame(video, taggedMatrix) {
  const frame = new VideoFrame(video);
  try {
    const format = parsePixelFormat(frame.format ?? "");
    const width = frame.visibleRect?.width ?? 0;
    const height = frame.visibleRect?.height ?? 0;
    const { rotation, flip } = /** @type {{rotation?: number, flip?: boolean}} */ (frame);
    // Not every browser reports a rotation, but the shape reveals a quarter turn.
    const isStoredLandscape = width > height;
    const isShownLandscape = video.videoWidth > video.videoHeight;
    if (!format || rotation || flip || isStoredLandscape !== isShownLandscape) {
      return undefined;
    }
    const lumaWeights = CONSTANTS.lumaWeights[taggedMatrix ?? matrixReportedByBrowser(frame)];
    const buffer = new ArrayBuffer(frame.allocationSize());
    const planes = await frame.copyTo(buffer);
    const samples = format.bitDepth > 8 ? new Uint16Array(buffer) : new Uint8Array(buffer);
    return { format, width, height, samples, planes, lumaWeights };
  } finally {
    frame.close();
  }
}

/**
 * Return the index in `frame.samples` at which one row of a plane starts.
 * @param {YCbCrFrame} frame
 * @param {number} planeIndex
 * @param {number} row
 */
function planeRowStart(frame, planeIndex, row) {
  const { offset, stride } = frame.planes[planeIndex];
  return (offset + row * stride) / frame.samples.BYTES_PER_ELEMENT;
}

/**
 * Convert a frame to 8-bit RGB as full range, resizing it by taking the nearest pixel.
 * @param {YCbCrFrame} frame
 * @param {Size} size
 */
function convertYCbCrToRgb(frame, size) {
  const { samples } = frame;
  const { bitDepth, chromaShiftX, chromaShiftY, isChromaInterleaved } = frame.format;
  const [redWeight, greenWeight, blueWeight] = frame.lumaWeights;
  const scaleTo8Bits = 255 / (2 ** bitDepth - 1);
  const neutralChroma = 2 ** (bitDepth - 1);
  const chromaStep = isChromaInterleaved ? 2 : 1;
  const image = new ImageData(size.width, size.height);
  const rgba = image.data;

  for (let row = 0; row < size.height; row++) {
    const y = Math.floor(((row + 0.5) * frame.height) / size.height);
    const lumaStart = planeRowStart(frame, 0, y);
    const cbStart = planeRowStart(frame, 1, y >> chromaShiftY);
    const crStart = isChromaInterleaved ? cbStart + 1 : planeRowStart(frame, 2, y >> chromaShiftY);
    for (let column = 0; column < size.width; column++) {
      const x = Math.floor(((column + 0.5) * frame.width) / size.width);
      const chromaOffset = (x >> chromaShiftX) * chromaStep;
      const luma = samples[lumaStart + x];
      const red = luma + (2 - 2 * redWeight) * (samples[crStart + chromaOffset] - neutralChroma);
      const blue = luma + (2 - 2 * blueWeight) * (samples[cbStart + chromaOffset] - neutralChroma);
      const green = (luma - redWeight * red - blueWeight * blue) / greenWeight;
      const index = 4 * (row * size.width + column);
      rgba[index] = scaleTo8Bits * red;
      rgba[index + 1] = scaleTo8Bits * green;
      rgba[index + 2] = scaleTo8Bits * blue;
      rgba[index + 3] = 255;
    }
  }
  return image;
}

/**
 * Return the current frame as RGB with its levels unchanged, or undefined if the browser prevents that.
 * @param {HTMLVideoElement} video
 * @param {Size} size
 * @param {ColourTags["matrix"]} taggedMatrix The matrix that the file states, if any.
 */
export async function readStoredFrame(video, size, taggedMatrix) {
  const frame = await copyYCbCrFrame(video, taggedMatrix).catch(() => undefined);
  if (!frame) {
    return undefined;
  }
  return convertYCbCrToRgb(frame, size);
}
