/** Start the page, and join its events to its actions. */
import { drawLegend } from "./false-colour.js";
import { Refusal, element } from "./constants.js";
import { input } from "./form.js";
import { Page } from "./page.js";
import { watchPicture } from "./pointer.js";
import { DEFAULTS, LIGHT_KEYS } from "./settings.js";

/** @param {Page} page */
function watchFiles(page) {
  /** @param {FileList | null | undefined} files */
  const open = (files, asLook = false) => {
    for (const file of Array.from(files ?? [])) {
      const isLook = asLook || /\.cube$/i.test(file.name);
      page.attempt(() => (isLook ? page.openLook(file) : page.openPicture(file)), file.name);
    }
  };
  for (const chooser of [input("picture-file"), input("look-file")]) {
    chooser.onchange = () => {
      open(chooser.files, chooser.id === "look-file");
      chooser.value = "";
    };
  }
  for (const kind of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
    addEventListener(kind, (event) => {
      event.preventDefault();
      document.body.classList.toggle("dragging", kind === "dragover");
      if (kind === "drop") open(event.dataTransfer?.files);
    });
  }
}

async function start() {
  const page = new Page();
  /** @param {() => unknown} action */
  const doing = (action) => () => page.attempt(action);
  drawLegend(element("legend"));
  watchFiles(page);
  watchPicture(() => page.wipe(), (x, y) => page.attempt(() => page.pickGrey(x, y)), (x, y) => page.readOut(x, y));
  const plainLight = Object.fromEntries(LIGHT_KEYS.map((key) => [key, DEFAULTS[key]]));
  element("reset-light").onclick = doing(() => page.replace(plainLight));
  element("remove-look").onclick = doing(() => page.removeLook());
  element("download").onclick = doing(() => page.download());
  input("scrub").oninput = doing(async () => {
    await page.footage.scrub(Number(input("scrub").value));
    page.draw();
  });
  input("arrival").onchange = input("screen").onchange = doing(() => page.draw());
  input("name").oninput = () => page.form.show(page.settings);
  element("picture").addEventListener("webglcontextlost", (event) => {
    event.preventDefault(); // Or the browser never gives it back.
    page.say();
  });
  element("picture").addEventListener("webglcontextrestored", doing(() => page.restore()));
  addEventListener("hashchange", doing(() => page.followLink()));
  await page.attempt(() => page.followLink());
  await page.footage.showSample();
  page.draw();
}

start().then(() => (document.body.dataset.state = "ready"), (error) => {
  element("message").textContent = error instanceof Refusal ? error.message : `The page could not start (${error}).`;
  element("stage").hidden = element("under").hidden = true;
  for (const control of document.querySelectorAll("fieldset, input")) control.toggleAttribute("disabled", true);
  document.body.dataset.state = "failed";
});
