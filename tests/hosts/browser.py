"""Drive lut-maker.html in Debian's browsers, opened from disk as a double click would open it."""

import base64
import json
import os
import shlex
import shutil
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
import reference as ref
from marionette_driver.marionette import Marionette
from playwright.sync_api import sync_playwright
from selenium import webdriver
from selenium.webdriver.common.keys import Keys

PAGE_URL = (ref.LUTS / "lut-maker.html").as_uri()
LAPTOP_WINDOW = (1366, 650)
CHROMIUM_ARGUMENTS = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader", "--disable-quic"]
FIREFOX_PREFERENCES = {
    # Port 0 makes Firefox choose a free port, and write it to a file in the profile.
    "marionette.port": 0,
    # Firefox would otherwise refuse WebGL without a graphics card.
    "webgl.force-enabled": True,
    # These keep Firefox off the network. Opening a file does not need it.
    "network.dns.disabled": True,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
}

# Only the main tests run in Firefox too, because each browser adds several seconds to a test.
in_all_browsers = pytest.mark.parametrize("maker", ["chromium", "webkit", "firefox"], indirect=True)

DROP_FILES = """files => {
    for (const [name, base64] of files) {
        const bytes = Uint8Array.from(atob(base64), character => character.charCodeAt(0));
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([bytes], name));
        dispatchEvent(Object.assign(new Event("drop"), {dataTransfer}));
    }
}"""
SET_CONTROL = """([id, value]) => {
    const control = document.getElementById(id);
    control.value = value;
    control.dispatchEvent(new Event("input"));
    control.dispatchEvent(new Event("change"));
}"""
RECORD_SCRIPT_ERRORS = """() => {
    window.scriptErrors = [];
    addEventListener("error", event => scriptErrors.push(event.message));
    addEventListener("unhandledrejection", event => scriptErrors.push(String(event.reason)));
}"""
# WebDriver cannot save a download, so this keeps the link's name and contents when it is clicked.
INTERCEPT_DOWNLOADS = """() => {
    const blobsByUrl = {};
    const createObjectURL = URL.createObjectURL;
    URL.createObjectURL = blob => {
        const url = createObjectURL(blob);
        blobsByUrl[url] = blob;
        return url;
    };
    HTMLAnchorElement.prototype.click = async function () {
        window.savedFile = [this.download, await blobsByUrl[this.href].text()];
    };
}"""


@contextmanager
def virtual_screen():
    """Start an X server, and yield the environment in which a browser will use it."""
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1440x1000x24", "-nolisten", "tcp"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            display_number = int(server.stdout.readline())
            yield os.environ | {"DISPLAY": f":{display_number}", "LIBGL_ALWAYS_SOFTWARE": "1"}
        finally:
            server.terminate()


@contextmanager
def launch_chromium():
    """Yield Playwright's handle on a headless Chromium."""
    with sync_playwright() as playwright:
        program = shutil.which("chromium")
        yield playwright.chromium.launch(executable_path=program, args=CHROMIUM_ARGUMENTS)


@contextmanager
def launch_webkit():
    """Yield Selenium's driver for WebKitGTK."""
    program = next(Path("/usr/lib").glob("*/webkit2gtk-4.1/MiniBrowser"))
    options = webdriver.WebKitGTKOptions()
    options.binary_location = str(program)
    options.add_argument("--automation")
    with virtual_screen() as environment:
        service = webdriver.WebKitGTKService(shutil.which("WebKitWebDriver"), env=environment)
        with webdriver.WebKitGTK(options, service) as driver:
            yield driver


@contextmanager
def launch_firefox():
    """Yield Marionette's driver for Firefox, with a new profile."""
    with tempfile.TemporaryDirectory() as profile, virtual_screen() as environment:
        preferences = [
            f'user_pref("{name}", {json.dumps(value)});\n'
            for name, value in FIREFOX_PREFERENCES.items()
        ]
        Path(profile, "user.js").write_text("".join(preferences), encoding="utf-8")
        command = ["firefox-esr", "--marionette", "--no-remote", "--profile", profile]
        silent = subprocess.DEVNULL
        with subprocess.Popen(command, env=environment, stdout=silent, stderr=silent) as firefox:
            try:
                port_file = Path(profile, "MarionetteActivePort")
                port = wait_until(lambda: port_file.exists() and port_file.read_bytes(), 120)
                driver = Marionette("127.0.0.1", int(port))
                driver.start_session()
                yield driver
                driver.delete_session()
            finally:
                firefox.terminate()


def wait_until(condition, timeout_seconds=30):
    """Call `condition` until its result is true, and return that result."""
    deadline = time.monotonic() + timeout_seconds
    result = condition()
    while not result and time.monotonic() < deadline:
        time.sleep(0.05)
        result = condition()
    assert result
    return result


class LutMaker:
    """The page as a user operates it.

    Each browser's subclass adds `navigate`, `run`, `click`, `type`, `point_at`, `download`,
    `resize` and `screenshot`. `run` calls a JavaScript function with at most one argument.
    """

    def open(self, fragment=""):
        """Load the page afresh, with the settings in a link's fragment."""
        self.navigate("about:blank")
        self.navigate(f"{PAGE_URL}#{fragment}")
        wait_until(lambda: self.run("() => document.body?.dataset.state"))
        return self

    def text(self, element_id):
        return self.run("id => document.getElementById(id).textContent", element_id)

    def value(self, element_id):
        return self.run("id => document.getElementById(id).value", element_id)

    def box(self, element_id):
        """Return an element's position and size in the window, in CSS pixels."""
        script = "id => document.getElementById(id).getBoundingClientRect().toJSON()"
        return self.run(script, element_id)

    def set(self, element_id, value):
        """Move a slider, or choose from a menu."""
        self.run(SET_CONTROL, [element_id, str(value)])

    def look_kind(self):
        return self.run("() => document.querySelector('[name=look-kind]:checked').value")

    def fragment(self):
        return self.run("() => location.hash.slice(1)")

    def drop(self, *paths):
        """Drop files on the page, without waiting for them to load."""
        files = []
        for path in map(Path, paths):
            files.append([path.name, base64.b64encode(path.read_bytes()).decode()])
        self.run(DROP_FILES, files)

    def load(self, path):
        """Drop a file, and wait until the page has accepted or refused it."""
        self.run("() => document.querySelectorAll('.name').forEach(name => name.textContent = '')")
        self.drop(path)
        element_ids = ("picture-name", "look-name", "message")
        wait_until(lambda: any(Path(path).name in self.text(each) for each in element_ids))
        return self

    def command(self):
        """Return the words of the `nlog-ocio bake` command that the page shows."""
        return shlex.split(self.text("command"))

    def options(self):
        """Return that command's options as one string."""
        return " ".join(self.command()[3:])

    def preview(self):
        """Return the picture on the screen as (height, width, 3) signal."""
        data_url = self.run("() => document.getElementById('picture').toDataURL()")
        Path("preview.png").write_bytes(base64.b64decode(data_url.partition(",")[2]))
        return ref.read_image("preview.png")

    def window_position(self, x, y):
        """Convert a point in fractions of the picture to pixels of the window."""
        box = self.box("picture")
        return round(box["x"] + x * box["width"]), round(box["y"] + y * box["height"])


class ChromiumLutMaker(LutMaker):
    """The page in Chromium. Tests may also use Playwright's `page` directly."""

    def __init__(self, page):
        self.page = page
        self.message = page.locator("#message")

    def navigate(self, url):
        self.page.goto(url)

    def run(self, script, argument=None):
        return self.page.evaluate(script, argument)

    def click(self, selector):
        self.page.click(selector)

    def type(self, element_id, text, enter=True):
        self.page.fill(f"#{element_id}", "")
        self.page.keyboard.type(text)
        if enter:
            self.page.keyboard.press("Enter")

    def point_at(self, x, y, click=False):
        if click:
            self.page.mouse.click(*self.window_position(x, y))
        else:
            self.page.mouse.move(*self.window_position(x, y))

    def download(self):
        with self.page.expect_download() as download:
            self.click("#download")
        path = Path("downloads", download.value.suggested_filename).absolute()
        download.value.save_as(path)
        return path

    def resize(self, width, height):
        self.page.set_viewport_size({"width": width, "height": height})

    def screenshot(self, path):
        self.page.screenshot(path=path)


class WebDriverLutMaker(LutMaker):
    """The page in a browser whose driver has WebDriver's commands."""

    def __init__(self, driver):
        self.driver = driver

    def open(self, fragment=""):
        super().open(fragment)
        self.run(RECORD_SCRIPT_ERRORS)
        self.run(INTERCEPT_DOWNLOADS)
        return self

    def resize(self, width, height):
        """Give the page this many pixels, whatever room the browser's toolbars take."""
        toolbar_width, toolbar_height = self.run(
            "() => [outerWidth - innerWidth, outerHeight - innerHeight]"
        )
        self._resize_window(width + toolbar_width, height + toolbar_height)
        wait_until(lambda: self.run("() => innerHeight") == height)

    def script_errors(self):
        return self.run("() => window.scriptErrors")

    def click(self, selector):
        self._scroll_to(selector).click()

    def type(self, element_id, text, enter=True):
        self.run("id => document.getElementById(id).value = ''", element_id)
        if enter:
            text += Keys.ENTER
        self._scroll_to(f"#{element_id}").send_keys(text)

    def download(self):
        self.run("() => window.savedFile = null")
        self.click("#download")
        name, text = wait_until(lambda: self.run("() => window.savedFile"))
        path = Path("downloads", name).absolute()
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return path

    def _scroll_to(self, selector):
        self.run("css => document.querySelector(css).scrollIntoView({block: 'center'})", selector)
        return self.driver.find_element("css selector", selector)


class WebKitLutMaker(WebDriverLutMaker):
    """The page in WebKitGTK, through Selenium."""

    def navigate(self, url):
        self.driver.get(url)

    def run(self, script, argument=None):
        return self.driver.execute_script(f"return ({script})(arguments[0])", argument)

    def point_at(self, x, y, click=False):
        actions = webdriver.ActionChains(self.driver, duration=0)
        actions.w3c_actions.pointer_action.move_to_location(*self.window_position(x, y))
        if click:
            actions.click()
        actions.perform()

    def screenshot(self, path):
        self.driver.save_screenshot(path)

    def _resize_window(self, width, height):
        self.driver.set_window_size(width, height)


class FirefoxLutMaker(WebDriverLutMaker):
    """The page in Firefox, through Marionette."""

    def navigate(self, url):
        self.driver.navigate(url)

    def run(self, script, argument=None):
        # Without a sandbox, the script sees and changes the page's own globals.
        call = f"return ({script})(arguments[0])"
        return self.driver.execute_script(call, [argument], sandbox=None)

    def point_at(self, x, y, click=False):
        mouse = self.driver.actions.sequence("pointer", "mouse", {"pointerType": "mouse"})
        mouse.pointer_move(*self.window_position(x, y))
        if click:
            mouse.click()
        mouse.perform()

    def screenshot(self, path):
        Path(path).write_bytes(self.driver.screenshot(format="binary", full=False))

    def _resize_window(self, width, height):
        self.driver.set_window_rect(width=width, height=height)
