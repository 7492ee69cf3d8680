"""A pytest plugin that lets the suite run without the optional packages and the browser drivers.

PyAV and OpenCV have no wheels for some computers. Too many tests read a clip or find a chart for
each to be marked, so a test that fails after asking for a missing package is reported as skipped.
Nothing is skipped where both are installed, and .ci/run checks that they are.
"""

import importlib.util
import sys
from pathlib import Path

import pytest

HOST_TESTS = Path(__file__).parent / "hosts"
# For each optional module, the package that provides it.
OPTIONAL_PACKAGES = {"av": "av", "cv2": "opencv-python-headless"}
MISSING_MODULES = [name for name in OPTIONAL_PACKAGES if importlib.util.find_spec(name) is None]


class ImportWatcher:
    """An import finder that finds nothing, but records the modules that no other finder found."""

    def __init__(self):
        self.requested = set()

    def find_spec(self, name, path=None, target=None):
        self.requested.add(name)
        return None


WATCHER = ImportWatcher()


def pytest_configure():
    if MISSING_MODULES:
        sys.meta_path.append(WATCHER)


def pytest_ignore_collect(collection_path, config):
    """Leave out the host tests unless they are selected, because they import browser drivers."""
    if collection_path == HOST_TESTS and "not hosts" in config.getoption("markexpr"):
        return True
    return None


def pytest_runtest_logstart():
    WATCHER.requested.clear()


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    WATCHER.requested.clear()
    report = yield
    skip_if_a_package_was_missing(report, collector.path)
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    skip_if_a_package_was_missing(report, item.path)
    return report


def skip_if_a_package_was_missing(report, path):
    """Turn a failure into a skip if the test needed an optional package that is not installed."""
    if not report.failed:
        return
    for module in MISSING_MODULES:
        package = OPTIONAL_PACKAGES[module]
        # The watcher does not see a subprocess, or a shared fixture that failed in an earlier
        # test. In those cases the error message names the package.
        messages = (f"No module named '{module}'", f"pip install {package}")
        is_named = any(message in report.longreprtext for message in messages)
        if is_named or module in WATCHER.requested:
            report.outcome = "skipped"
            report.longrepr = (str(path), 0, f"the optional package {package} is not installed")
            return
