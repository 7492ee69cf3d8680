/** The page's address follows the settings, no faster than Safari allows: 100 times in 30 seconds. */

const WINDOW_MS = 30_000;
const FREE_WRITES = 30;
const PAUSE_MS = 500;

export class Address {
  /** @type {number[]} */
  #written = [];
  #timer = 0;

  /** @param {string} fragment */
  write(fragment) {
    this.cancel();
    if (location.hash === `#${fragment}`) return;
    const now = performance.now();
    this.#written = this.#written.filter((time) => now - time < WINDOW_MS);
    let wait = this.#written.length < FREE_WRITES ? 0 : (this.#written.at(-1) ?? 0) + PAUSE_MS - now;
    if (wait <= 0) {
      this.#written.push(now);
      try {
        history.replaceState(null, "", `#${fragment}`);
        return;
      } catch {
        wait = PAUSE_MS; // A stricter browser will take it later.
      }
    }
    this.#timer = setTimeout(() => this.write(fragment), wait);
  }

  cancel() {
    clearTimeout(this.#timer);
  }
}
