/** @file Opens a clip in a video element, and takes single frames from it. */
import { FrameNotDeliveredError, UserError } from "./errors.js";
import { createPreviewBitmap, previewSize, waitForMediaEvent } from "./media.js";
import { readStoredFrame } from "./ycbcr-frame.js";
/** @import { ColourTags } from "./colour-tags.js" */

const CANNOT_PLAY_MESSAGE =
  "This browser cannot play the clip. " +
  "Export a frame as a PNG or a JPEG with no LUT applied, or open the camera's proxy.";
/** A seek stays this far inside each end of the clip. */
const SEEK_MARGIN_SECONDS = 1e-3;

/**
 * Tell a clip from a still by its type or extension.
 * @param {File} file
 */
export function isClipFile(file) {
  return file.type.startsWith("video/") || /\.(mov|mp4|m4v|mkv|mxf|webm|nev|r3d)$/i.test(file.name);
}

/** A clip that the browser can decode. */
export class Clip {
  video = document.createElement("video");
  /** @type {ColourTags} */
  tags = {};
  /** Whether the browser converted the last frame to RGB, because it would not give the stored YCbCr. */
  wasConvertedByBrowser = false;
  #latestSeekId = 0;

  /**
   * Open a file, or throw a UserError if the browser cannot show its picture.
   * @param {File} file
   * @param {ColourTags} tags
   */
  static async open(file, tags) {
    const clip = new Clip();
    clip.tags = tags;
    const { video } = clip;
    video.muted = true;
    video.playsInline = true;
    video.preload = "auto";
    video.src = URL.createObjectURL(file);
    try {
      await waitForMediaEvent(video, "loadeddata", CANNOT_PLAY_MESSAGE);
      if (video.videoWidth === 0) {
        // The browser can play only the audio.
        throw new UserError(CANNOT_PLAY_MESSAGE);
      }
    } catch (error) {
      clip.close();
      throw error;
    }
    return clip;
  }

  /**
   * Seek to a position. Return a function that tells whether this is still the latest seek.
   * @param {number} position From 0 at the start of the clip to 1 at its end.
   */
  async seek(position) {
    const { video } = this;
    this.#latestSeekId++;
    const seekId = this.#latestSeekId;
    const isLatestSeek = () => seekId === this.#latestSeekId;

    const duration = Number.isFinite(video.duration) ? video.duration : 0;
    const time = Math.min(position * duration, duration - SEEK_MARGIN_SECONDS);
    video.currentTime = Math.max(time, SEEK_MARGIN_SECONDS);
    try {
      await waitForMediaEvent(video, "seeked", CANNOT_PLAY_MESSAGE);
    } catch (error) {
      if (isLatestSeek()) {
        throw error;
      }
    }
    return isLatestSeek;
  }

  /** Return the frame at the current position as a bitmap. */
  async currentFrame() {
    const size = previewSize(this.video.videoWidth, this.video.videoHeight);
    const storedFrame = await readStoredFrame(this.video, size, this.tags.matrix);
    this.wasConvertedByBrowser = storedFrame === undefined;
    try {
      return await createPreviewBitmap(storedFrame ?? this.video, size);
    } catch {
      throw new FrameNotDeliveredError(CANNOT_PLAY_MESSAGE);
    }
  }

  /**
   * Tell whether the browser stretched the last frame from legal to full range, as it does with any
   * clip that is not fully tagged. "assumed" means that it probably did, but does not say so.
   * @returns {"yes" | "assumed" | "no"}
   */
  browserStretch() {
    if (!this.wasConvertedByBrowser) {
      return "no";
    }
    let reported;
    try {
      const frame = new VideoFrame(this.video);
      reported = frame.colorSpace.toJSON();
      frame.close();
    } catch {
      // A browser without WebCodecs is expected to follow the tag.
      return this.tags.range === "full" ? "no" : "assumed";
    }
    if (reported.fullRange === null || reported.matrix === "rgb") {
      // Firefox reports no range, and for 10-bit clips WebKit reports only that of its own RGB copy.
      // On Linux both then stretch the clip, even if it is tagged full range.
      return "assumed";
    }
    return reported.fullRange ? "no" : "yes";
  }

  /** Release the file, and abandon any seek that is under way. */
  close() {
    this.#latestSeekId++;
    URL.revokeObjectURL(this.video.src);
  }
}
