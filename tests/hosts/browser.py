"""lut-maker.html in Debian's Chromium and WebKitGTK, opened as by a double click."""

import base64
import os
import shlex
import shutil
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import reference as ref
from playwright.sync_api import sync_playwright
from selenium import webdriver
from selenium.webdriver.common.keys import Keys

URL = (ref.LUTS / "lut-maker.html").as_uri()
SOFTWARE_GL = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"]
DROP = """files => {
    for (const [name, data] of files) {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([Uint8Array.from(atob(data), c => c.charCodeAt(0))], name));
        dispatchEvent(Object.assign(new Event("drop"), {dataTransfer}));
    }
}"""
# WebKit's driver cannot save a file, so there the link's contents are taken as it is clicked.
WATCH = """() => {
    window.faults = [];
    addEventListener("error", event => faults.push(event.message));
    addEventListener("unhandledrejection", event => faults.push(String(event.reason)));
    const blobs = {}, link = URL.createObjectURL;
    URL.createObjectURL = blob => { const url = link(blob); blobs[url] = blob; return url; };
    HTMLAnchorElement.prototype.click = function () {
        blobs[this.href].text().then(text => window.saved = [this.download, text]);
    };
}"""


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        program = shutil.which("chromium")
        yield playwright.chromium.launch(
            executable_path=program, args=[*SOFTWARE_GL, "--disable-quic"]
        )


@contextmanager
def webkit():
    """On a screen of its own."""
    words = ["Xvfb", "-displayfd", "1", "-screen", "0", "1440x1000x24", "-nolisten", "tcp"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as screen:
        try:
            display = f":{int(screen.stdout.readline())}"
            env = os.environ | {"DISPLAY": display, "LIBGL_ALWAYS_SOFTWARE": "1"}
            options = webdriver.WebKitGTKOptions()
            options.binary_location = str(
                next(Path("/usr/lib").glob("*/webkit2gtk-4.1/MiniBrowser"))
            )
            options.add_argument("--automation")
            service = webdriver.WebKitGTKService(shutil.which("WebKitWebDriver"), env=env)
            with webdriver.WebKitGTK(options, service) as driver:
                driver.set_window_size(1400, 940)
                yield driver
        finally:
            screen.terminate()


def until(ask, seconds=30):
    """Its first answer that is true."""
    end = time.monotonic() + seconds
    while not (answer := ask()) and time.monotonic() < end:
        time.sleep(0.05)
    assert answer
    return answer


class Maker:
    """What a user does, in either engine."""

    def open(self, fragment=""):
        self.go("about:blank")
        self.go(f"{URL}#{fragment}")
        until(lambda: self.run("() => document.body?.dataset.state"))
        return self

    def text(self, name):
        return self.run("id => document.getElementById(id).textContent", name)

    def value(self, name):
        return self.run("id => document.getElementById(id).value", name)

    def set(self, name, value):
        """A slider or a menu."""
        script = """([id, value]) => {
            const control = Object.assign(document.getElementById(id), {value});
            for (const kind of ["input", "change"]) control.dispatchEvent(new Event(kind));
        }"""
        self.run(script, [name, str(value)])

    def kind(self):
        return self.run("() => document.querySelector('[name=look-kind]:checked').value")

    def fragment(self):
        return self.run("() => location.hash.slice(1)")

    def drop(self, *paths):
        self.run(
            DROP, [[Path(p).name, base64.b64encode(Path(p).read_bytes()).decode()] for p in paths]
        )

    def give(self, path):
        """Drop a file, and wait until the page has taken or refused it."""
        self.run("() => document.querySelectorAll('.name').forEach(name => name.textContent = '')")
        self.drop(path)
        places = ("picture-name", "look-name", "message")
        until(lambda: any(Path(path).name in self.text(place) for place in places))
        return self

    def command(self):
        return shlex.split(self.text("command"))

    def preview(self):
        url = self.run("() => document.getElementById('picture').toDataURL()")
        Path("preview.png").write_bytes(base64.b64decode(url.partition(",")[2]))
        return ref.read_image("preview.png")

    def on_picture(self, x, y):
        box = self.run("() => document.getElementById('picture').getBoundingClientRect().toJSON()")
        return round(box["x"] + x * box["width"]), round(box["y"] + y * box["height"])


class InChromium(Maker):
    def __init__(self, page):
        self.page, self.message = page, page.locator("#message")
        self.go, self.run, self.click = page.goto, page.evaluate, page.click

    def type(self, name, text, enter=True):
        self.page.fill(f"#{name}", "")
        self.page.keyboard.type(text + "\n" * enter)

    def point(self, x, y, click=False):
        (self.page.mouse.click if click else self.page.mouse.move)(*self.on_picture(x, y))

    def download(self):
        with self.page.expect_download() as waiting:
            self.click("#download")
        path = Path("downloads", waiting.value.suggested_filename).absolute()
        waiting.value.save_as(path)
        return path

    def resize(self, width, height):
        self.page.set_viewport_size({"width": width, "height": height})

    def screenshot(self, path):
        self.page.screenshot(path=path)


class InWebKit(Maker):
    def __init__(self, driver):
        self.driver, self.go = driver, driver.get
        self.resize, self.screenshot = driver.set_window_size, driver.save_screenshot

    def open(self, fragment=""):
        super().open(fragment).run(WATCH)
        return self

    def run(self, script, argument=None):
        return self.driver.execute_script(f"return ({script})(arguments[0])", argument)

    def _found(self, selector):
        self.run("css => document.querySelector(css).scrollIntoView({block: 'center'})", selector)
        return self.driver.find_element("css selector", selector)

    def click(self, selector):
        self._found(selector).click()

    def type(self, name, text, enter=True):
        self.run("id => document.getElementById(id).value = ''", name)
        self._found(f"#{name}").send_keys(text + Keys.ENTER * enter)

    def point(self, x, y, click=False):
        actions = webdriver.ActionChains(self.driver, duration=0)
        actions.w3c_actions.pointer_action.move_to_location(*self.on_picture(x, y))
        (actions.click() if click else actions).perform()

    def download(self):
        self.run("() => window.saved = null")
        self.click("#download")
        name, text = until(lambda: self.run("() => window.saved"))
        Path("downloads").mkdir(exist_ok=True)
        Path("downloads", name).write_text(text)
        return Path("downloads", name).absolute()
