/**
 * A clip's frame from its stored YCbCr, where the browser lets us have that. Its own way to RGB
 * may stretch the levels, cut the highlights, guess the matrix and tint greys.
 */
import { CONSTANTS } from "./constants.js";

/** Nothing where the browser keeps the planes, or would have to turn them. @param {HTMLVideoElement} video */
async function planesOf(video) {
  const frame = new VideoFrame(video);
  try {
    const format = /^(?:I4(20|22|44)A?(?:P(1[02]))?|NV12)$/.exec(frame.format ?? "");
    const { width = 0, height = 0 } = frame.visibleRect ?? {};
    const { rotation, flip } = /** @type {{rotation?: number, flip?: boolean}} */ (frame);
    if (!format || rotation || flip || width > height !== video.videoWidth > video.videoHeight) return undefined;
    const buffer = new ArrayBuffer(frame.allocationSize());
    const [layout = "20", bits] = [format[1], Number(format[2] ?? 8)];
    const isWide = String(frame.colorSpace.matrix).startsWith("bt2020");
    return { places: await frame.copyTo(buffer), buffer, width, height, layout, bits, isWide, isPaired: !format[1] };
  } finally {
    frame.close();
  }
}

/** RGB at that size, with each stored code as it is; or nothing. @param {HTMLVideoElement} video @param {number[]} size */
export async function storedPixels(video, [columns, rows]) {
  const planes = await planesOf(video).catch(() => undefined);
  if (!planes) return undefined;
  const { places, buffer, width, height, layout, bits, isWide, isPaired } = planes;
  const values = bits > 8 ? new Uint16Array(buffer) : new Uint8Array(buffer);
  const [red, green, blue] = isWide ? CONSTANTS.wideLuma : CONSTANTS.luma;
  const [unit, middle] = [255 / (2 ** bits - 1), 2 ** (bits - 1)];
  const [across, down] = [Number(layout !== "44"), Number(layout === "20")];
  const image = new ImageData(columns, rows);
  const { data } = image;
  /** @param {number} plane @param {number} row */
  const start = (plane, row) => (places[plane].offset + row * places[plane].stride) / values.BYTES_PER_ELEMENT;
  for (let row = 0, at = 0; row < rows; row++) {
    const y = Math.floor(((row + 0.5) * height) / rows);
    const [lumas, blues] = [start(0, y), start(1, y >> down)];
    const reds = isPaired ? blues + 1 : start(2, y >> down);
    for (let column = 0; column < columns; column++) {
      const x = Math.floor(((column + 0.5) * width) / columns);
      const chroma = (x >> across) << Number(isPaired);
      const luma = values[lumas + x];
      const r = luma + (2 - 2 * red) * (values[reds + chroma] - middle);
      const b = luma + (2 - 2 * blue) * (values[blues + chroma] - middle);
      data[at++] = unit * r;
      data[at++] = (unit * (luma - red * r - blue * b)) / green;
      data[at++] = unit * b;
      data[at++] = 255;
    }
  }
  return image;
}
