/** @file Writes the `nlog-ocio bake` command that makes the same LUT as the page. */
import { effectiveOptions } from "./option-writer.js";
import { lutFileName } from "./lut-name.js";
/** @import { BakeOption } from "./option-writer.js" */
/** @import { Settings } from "./settings.js" */

/**
 * Quote an argument if it needs quotes.
 * Double quotes work in every shell, so single quotes are only for text that a shell would expand.
 * @param {string} text
 */
function quoteForShell(text) {
  if (/^[\w.+-]+$/.test(text)) {
    return text;
  }
  if (/["$`\\!%\n]/.test(text)) {
    return `'${text.replaceAll("'", "'\\''")}'`;
  }
  return `"${text}"`;
}

/**
 * Format one option for the command line.
 * @param {BakeOption} option
 */
function formatCommandOption({ key, value }) {
  if (key === "display-look") {
    // The page always makes a 3D LUT, even from a look that is only a curve.
    return "--display-look --3d";
  }
  if (value === "") {
    return `--${key}`;
  }
  if (key === "look" && value.startsWith("-")) {
    // Without the folder, the file's name would be read as an option.
    return `--look ${quoteForShell(`./${value}`)}`;
  }
  return `--${key} ${quoteForShell(value)}`;
}

/**
 * Return the command line that bakes these settings.
 * @param {Settings} settings
 * @param {string} typedName What the user typed as the LUT's name. It may be empty.
 */
export function bakeCommand(settings, typedName) {
  const output = quoteForShell(lutFileName(settings, typedName));
  const options = effectiveOptions(settings).map(formatCommandOption);
  return `nlog-ocio bake ${output} ${options.join(" ")}`;
}
