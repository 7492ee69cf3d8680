/** What kind of LUT a user's cube is: by our own header if it has one, and else a guess. */
import { CONSTANTS } from "./constants.js";
/** @typedef {import("./settings.js").Settings} Settings */
/** @typedef {Pick<Settings, "lookKind" | "lookSpace"> & {why: string}} Kind */

const GUESSED = "That is a guess, from what it does to greys: check it.";
const NUDGE = 0.03;

/** @param {string} comments @returns {Kind | undefined} */
function byOurHeader(comments) {
  const [takes, gives] = ["In", "Out"].map((end) => new RegExp(`^${end}: (.*)`, "m").exec(comments)?.[1]);
  if (!comments.includes(CONSTANTS.marker) || !takes || !gives) return undefined;
  const spaceOf = (/** @type {string} */ end) =>
    /** @type {const} */ (["nlog", "stretched", "log3g10"]).find((key) => end.startsWith(`${CONSTANTS.spaces[key].name},`));
  const isShown = (/** @type {string} */ end) => end.startsWith(CONSTANTS.display);
  const [legalIn, legalOut] = [takes, gives].map((end) => end.includes("legal levels"));
  const lookSpace = legalIn && spaceOf(takes) === "nlog" ? "stretched" : spaceOf(takes) ?? "";
  const lookKind = isShown(takes) ? "rec709" : lookSpace && spaceOf(gives) ? "log" : "display";
  const fits = (isShown(takes) ? isShown(gives) : lookSpace && (isShown(gives) || lookSpace === spaceOf(gives)))
    && (!legalIn || lookSpace === "stretched") && (!legalOut || lookKind === "display");
  const ends = [takes, gives].map((end) => end.replace(/ \(0\.\..*|\.$/, ""));
  const why = !fits ? `Its header says that it takes ${ends[0]} and gives ${ends[1]}. This page cannot use it rightly.`
    : legalOut ? "Its header says so. It gives legal levels, and so will your LUT: do not ask for them again."
    : "Its header says so.";
  return { lookKind, lookSpace, why };
}

/**
 * @param {string} name @param {string} comments @param {Settings["from"]} from
 * @param {(inputs: number[]) => Float32Array} through The cube alone. @returns {Kind}
 */
export function kindOfLook(name, comments, from, through) {
  const known = byOurHeader(comments);
  if (known) return known;
  const words = `${name} ${/^title.*/im.exec(comments) ?? ""}`;
  const lookSpace = /log3g10/i.test(words) ? "log3g10" : /(?<![a-z])n.?log/i.test(words) ? "nlog" : "";
  const byName = "That is a guess, from its name: check it.";
  if (/log.*(to|2).?(n.?)?log/i.test(words)) return { lookKind: "log", lookSpace, why: byName };
  if (/log.*(to|2).?(rec|bt)?.?(709|1886)/i.test(words)) return { lookKind: "display", lookSpace, why: byName };

  const [black, grey, white] = CONSTANTS.spaces[lookSpace || from].landmarks;
  const mean = (/** @type {number} */ signal) => through([signal, signal, signal]).reduce((a, b) => a + b) / 3;
  // From its own darkest to its own brightest, so that a fade or legal levels change nothing.
  const share = (/** @type {number} */ signal) => (mean(signal) - mean(0)) / (mean(1) - mean(0));
  const [redder, greener] = [NUDGE, -NUDGE].map((nudge) => through([grey + nudge, grey - nudge, grey]));
  const saturates = (redder[0] - redder[1] - greener[0] + greener[1]) / 2 / (mean(grey + NUDGE) - mean(grey - NUDGE)) > 1.2;
  const hasToe = share(black) < 0.72 * black;
  const isEvenS = Math.abs(share(0.5) - 0.5) < 0.08;
  // A log's black lies well up its signal, and its white well down. A rendering pulls them apart.
  const renders = hasToe && (share(white) > white + 0.09 || saturates || (!isEvenS && mean(black) < black / 2));
  // A grade in scene light leaves black where it is, and moves grey.
  const grades = Math.abs(mean(black) - black) < 0.004
    && through([grey, grey, grey]).some((value) => Math.abs(value - grey) > 0.01);
  return { lookKind: renders ? "display" : grades ? "log" : "rec709", lookSpace, why: GUESSED };
}
