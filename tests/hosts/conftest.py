from contextlib import contextmanager

import pytest
from browser import URL, InChromium, InWebKit, chromium, webkit


@pytest.fixture(scope="session")
def launched_chromium():
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="module")
def launched_webkit():
    with webkit() as driver:
        yield driver


@contextmanager
def in_chromium(request):
    """Nothing may leave the page, and its script may not fail."""
    context = request.getfixturevalue("launched_chromium").new_context(offline=True)
    page, faults = context.new_page(), []
    page.on("request", lambda request: faults.append(request.url))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("console", lambda line: line.type == "error" and faults.append(line.text))
    yield InChromium(page)
    context.close()
    assert [fault for fault in faults if not fault.startswith((URL, "blob:", "data:"))] == []


@contextmanager
def in_webkit(request):
    maker = InWebKit(request.getfixturevalue("launched_webkit"))
    maker.resize(1400, 940)
    yield maker
    assert maker.run("() => window.faults") == []


@pytest.fixture(params=[in_chromium, in_webkit], ids=["chromium", "webkit"])
def maker(request, cli):
    with request.param(request) as made:
        yield made


@pytest.fixture
def chrome(request, cli):
    with in_chromium(request) as made:
        yield made
