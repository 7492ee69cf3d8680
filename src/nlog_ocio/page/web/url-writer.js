/** @file Keeps the settings in the page's URL, within Safari's limit of 100 changes in 30 seconds. */

const RATE_WINDOW_MS = 30_000;
const MAX_UNTHROTTLED_WRITES = 30;
const THROTTLE_MS = 500;

/** Writes the URL's fragment at once, or a little later if it has been changing quickly. */
export class UrlWriter {
  /** @type {number[]} */
  #recentWriteTimes = [];
  #timer = 0;

  /**
   * Set the URL's fragment, replacing any write that is still waiting.
   * @param {string} fragment Without its "#".
   */
  write(fragment) {
    this.cancel();
    if (location.hash === `#${fragment}`) {
      return;
    }
    const now = performance.now();
    this.#recentWriteTimes = this.#recentWriteTimes.filter((time) => now - time < RATE_WINDOW_MS);
    const delay = this.#nextAllowedTime() - now;
    if (delay > 0) {
      this.#writeLater(fragment, delay);
      return;
    }
    this.#recentWriteTimes.push(now);
    try {
      history.replaceState(null, "", `#${fragment}`);
    } catch {
      // A browser with a stricter limit will accept the change later.
      this.#writeLater(fragment, THROTTLE_MS);
    }
  }

  /** Drop the write that is waiting, if there is one. */
  cancel() {
    clearTimeout(this.#timer);
  }

  /** Return the earliest time for the next write, on the clock of `performance.now()`. */
  #nextAllowedTime() {
    const times = this.#recentWriteTimes;
    if (times.length < MAX_UNTHROTTLED_WRITES) {
      return 0;
    }
    return times[times.length - 1] + THROTTLE_MS;
  }

  /**
   * Try the write again after a delay.
   * @param {string} fragment
   * @param {number} delayMs
   */
  #writeLater(fragment, delayMs) {
    this.#timer = setTimeout(() => this.write(fragment), delayMs);
  }
}
