"""Fixtures that open lut-maker.html in a browser.

`maker` runs a test in Chromium and WebKitGTK, and also in Firefox if the test is decorated with
`browser.in_all_browsers`. `chromium` runs it in Chromium alone.
"""

from contextlib import contextmanager

import browser
import pytest


@pytest.fixture(scope="session")
def chromium_browser():
    with browser.launch_chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def webkit_driver():
    with browser.launch_webkit() as driver:
        yield driver


@pytest.fixture(scope="session")
def firefox_driver():
    with browser.launch_firefox() as driver:
        yield driver


@contextmanager
def page_in_chromium(request):
    """Yield the page, and then check that it made no network request and logged no error."""
    context = request.getfixturevalue("chromium_browser").new_context(offline=True)
    page = context.new_page()
    requested_urls = []
    errors = []

    def record_console_error(message):
        if message.type == "error":
            errors.append(message.text)

    page.on("request", lambda page_request: requested_urls.append(page_request.url))
    page.on("pageerror", lambda error: errors.append(str(error)))
    page.on("console", record_console_error)
    maker = browser.ChromiumLutMaker(page)
    maker.resize(*browser.LAPTOP_WINDOW)
    yield maker
    context.close()

    local_prefixes = (browser.PAGE_URL, "blob:", "data:")
    assert [url for url in requested_urls if not url.startswith(local_prefixes)] == []
    assert errors == []


@contextmanager
def page_through_webdriver(maker):
    """Yield the page, and then check that its script raised no error."""
    maker.resize(*browser.LAPTOP_WINDOW)
    yield maker
    assert maker.script_errors() == []


def page_in(browser_name, request):
    """Return a context manager that yields the page in one of the browsers."""
    if browser_name == "chromium":
        return page_in_chromium(request)
    if browser_name == "webkit":
        maker = browser.WebKitLutMaker(request.getfixturevalue("webkit_driver"))
    else:
        maker = browser.FirefoxLutMaker(request.getfixturevalue("firefox_driver"))
    return page_through_webdriver(maker)


# These fixtures ask for `cli`, because it makes an empty folder the current one.
@pytest.fixture(params=["chromium", "webkit"])
def maker(request, cli):
    with page_in(request.param, request) as opened:
        yield opened


@pytest.fixture
def chromium(request, cli):
    with page_in("chromium", request) as opened:
        yield opened
