/** What a LUT is called, what its header says, and the command that makes it. */
import { CONSTANTS } from "./constants.js";
import { balances, ceilingKey, flagsOf, lookKindOf } from "./settings.js";
/** @typedef {import("./settings.js").Settings} Settings */

/** One line of printable ASCII, so that a file's name cannot become syntax. @param {string} text */
function plainText(text) {
  const ascii = text.normalize("NFKD").replace(/[\u0080-\uffff]/g, "");
  return ascii.replace(/[^!-~]+/g, " ").trim();
}

/** @param {number} value */
function signed(value) {
  return (value < 0 ? "" : "+") + value;
}

/** @param {Settings} settings @param {string} typed The user's own name for it, if any. */
export function fileName(settings, typed) {
  const own = typed.replace(/[\p{C}<>:"/\\|?*]+/gu, "_").trim().replace(/\.cube$/i, "").replace(/^[.\s-]+/, "");
  if (own) return `${own}.cube`;
  const bands = settings.view === "bands";
  const look = bands ? "" : plainText(settings.look).replace(/\.cube$/i, "").replace(/[^A-Za-z0-9]+/g, "-");
  const renders = lookKindOf(settings) === "display";
  const [light, camera] = [settings["white-balance"], balances(settings) && settings["camera-white-balance"]];
  const parts = [
    settings["in-levels"] === "legal" ? `${settings.from}_stretched` : settings.from,
    bands ? "false_colour" : renders ? "to" : `to_rec709_${settings.view}`,
    look.slice(0, 40) || (renders && "look"),
    settings.exposure && `${signed(Number(settings.exposure.toFixed(2)))}ev`,
    light && (/^\d/.test(light) ? `${light}K` : light),
    camera && `set${camera}`,
    settings.tint && `tint${signed(settings.tint)}`,
    settings.contrast !== 1 && `con${settings.contrast}`,
    settings.saturation !== 1 && `sat${settings.saturation}`,
    bands && `clip${settings[ceilingKey(settings)]}`,
    settings["out-levels"] === "legal" && "legal",
    settings.size,
  ];
  return `${parts.filter(Boolean).join("_")}.cube`;
}

/** Double quotes work in every shell, until the text holds what they expand. @param {string} text */
function quoted(text) {
  if (/^[\w.+-]+$/.test(text)) return text;
  return /["$`\\!%\n]/.test(text) ? `'${text.replaceAll("'", "'\\''")}'` : `"${text}"`;
}

/** @param {Settings} settings @param {string} name As typed. */
export function commandOf(settings, name) {
  const words = flagsOf(settings).map(([key, text]) => {
    if (key === "display-look") return "--display-look --3d";
    const value = key === "look" && text.startsWith("-") ? `./${text}` : text;
    return `--${key}${value && ` ${quoted(value)}`}`;
  });
  return `nlog-ocio bake ${quoted(fileName(settings, name))} ${words.join(" ")}`;
}

/** @param {Settings} settings @param {number} redFrom The code from which false colour is red. */
export function headerOf(settings, redFrom) {
  const { spaces, display, views, legal, codeMax, marker, grey, falseColour } = CONSTANTS;
  const source = spaces[settings.from].name;
  const fed = settings.lookKind === "rec709" ? `${display}, after the view` : spaces[settings.lookSpace || settings.from].name;
  const stops = Math.log2(falseColour.log3g10[redFrom] / grey);
  const ceiling = ceilingKey(settings) === "clip-code" ? `code ${redFrom}` : `+${stops.toFixed(2)} stops`;
  const bands = settings.view === "bands";
  const look = bands ? "" : settings.look;
  const renders = look && settings.lookKind === "display";
  const output = `${display}, ${renders ? "as the look renders it" : views[settings.view]}`;
  const camera = settings["camera-white-balance"] || "D65";
  const codes = `codes ${legal.join("..")}`;
  const title = `${source} to ${output}`;
  const lines = [
    title,
    `In: ${source}, ${settings["in-levels"] === "legal"
      ? `legal levels (0..1 is ${codes})` : `full range (0..1 is codes 0..${codeMax})`}.`,
    `Out: ${output}, ${settings["out-levels"] === "legal"
      ? `legal levels (0..1 is placed on ${codes})` : "full range"}.`,
    settings.exposure && `Exposure: ${signed(settings.exposure)} stops.`,
    balances(settings) && `White balance: light ${settings["white-balance"] || camera}, `
      + `tint ${settings.tint}, camera set to ${camera}, in cat02.`,
    settings.contrast !== 1 && `Contrast: ${settings.contrast}.`,
    settings.saturation !== 1 && `Saturation: ${settings.saturation}.`,
    look && `Look: ${look}, applied to ${fed}.`,
    bands && `Red marks any channel at ${ceiling} or above.`,
    "Nodes: sampled; best read tetrahedrally.",
    marker,
  ];
  const wrapped = lines.flatMap((line) => (line && plainText(line).match(/\S.{0,99}(?= |$)|\S{100}/g)) || []);
  return `${wrapped.map((line) => `# ${line}\n`).join("")}TITLE "${title}"\n`;
}
