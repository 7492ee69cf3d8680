/**
 * @file The entry point. It starts the page and connects the browser's events to the actions in page.js.
 *
 * The build joins all modules into one script, so top-level names must be unique across them.
 */
import { element, inputElement } from "./dom.js";
import { UserError, unexpectedErrorMessage } from "./errors.js";
import { drawFalseColourLegend } from "./false-colour.js";
import { Page } from "./page.js";
import { PicturePointer } from "./pointer.js";
import { TONE_KEYS, WHITE_BALANCE_KEYS } from "./settings.js";

/**
 * Open each file as a LUT or as footage.
 * @param {Page} page
 * @param {FileList | null | undefined} files
 * @param {boolean} allAreLooks Whether to read every file as a LUT, whatever its extension.
 */
function openFiles(page, files, allAreLooks) {
  for (const file of Array.from(files ?? [])) {
    if (allAreLooks || /\.cube$/i.test(file.name)) {
      page.runAction(() => page.openLook(file), file.name);
    } else {
      page.runAction(() => page.openFootage(file), file.name);
    }
  }
}

/**
 * Open the files that the user chooses with a button or drops on the page.
 * @param {Page} page
 */
function listenForFiles(page) {
  for (const id of ["picture-file", "look-file"]) {
    const chooser = inputElement(id);
    chooser.onchange = () => {
      openFiles(page, chooser.files, id === "look-file");
      // Clearing the chooser lets the user choose the same file again.
      chooser.value = "";
    };
  }
  for (const type of ["dragover", "dragleave", "drop"]) {
    addEventListener(type, (event) => {
      event.preventDefault();
      document.body.classList.toggle("dragging", type === "dragover");
    });
  }
  addEventListener("drop", (event) => openFiles(page, event.dataTransfer?.files, false));
}

/**
 * Connect the buttons and preview controls. SettingsForm connects the controls that hold settings.
 * @param {Page} page
 */
function listenToControls(page) {
  element("reset-tone").onclick = () => page.runAction(() => page.reset(TONE_KEYS));
  element("reset-white-balance").onclick = () => page.runAction(() => page.reset(WHITE_BALANCE_KEYS));
  element("remove-look").onclick = () => page.runAction(() => page.removeLook());
  element("download").onclick = () => page.runAction(() => page.download());
  element("scrub").oninput = () => page.runAction(() => page.scrub());
  element("picture-levels").onchange = () => page.runAction(() => page.draw());
  element("screen").onchange = () => page.runAction(() => page.draw());
  element("wipe").oninput = () => page.drawPicture();
  element("name").oninput = () => page.form.show(page.settings);
  new PicturePointer({
    onWipe: () => page.drawPicture(),
    onPick: (point) => page.runAction(() => page.pickGrey(point)),
    onMove: (point) => page.moveReadout(point),
  }).listen();
}

/**
 * Tell the user when the WebGL context is lost, and recover when it comes back.
 * @param {Page} page
 */
function listenForContextLoss(page) {
  const canvas = element("picture");
  canvas.addEventListener("webglcontextlost", (event) => {
    // Without this, the browser never restores the context.
    event.preventDefault();
    page.refreshMessage();
  });
  canvas.addEventListener("webglcontextrestored", () => page.runAction(() => page.restoreGpu()));
}

/** Build the page, and show the sample with the settings from the URL. */
async function startPage() {
  const page = new Page();
  drawFalseColourLegend(element("legend"));
  listenForFiles(page);
  listenToControls(page);
  listenForContextLoss(page);
  addEventListener("hashchange", () => page.runAction(() => page.loadSettingsFromUrl()));
  await page.runAction(() => page.loadSettingsFromUrl());
  await page.footage.showSample();
  page.draw();
  document.body.dataset.state = "ready";
}

/**
 * Say why the page could not start, and disable its controls.
 * @param {unknown} error
 */
function showStartFailure(error) {
  const message = error instanceof UserError ? error.message : unexpectedErrorMessage(error);
  element("message").textContent = message;
  for (const id of ["stage", "beside-picture", "waveform", "preview-controls"]) {
    element(id).hidden = true;
  }
  for (const control of document.querySelectorAll("fieldset, input")) {
    control.toggleAttribute("disabled", true);
  }
  document.body.dataset.state = "failed";
}

startPage().catch(showStartFailure);
