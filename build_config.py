#!/usr/bin/env python3
"""Regenerate ocio/ and luts/. This is the same command as `nlog-ocio build`."""

import importlib.util
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent


def main() -> int:
    """Build with this checkout's source, or explain in one line why this Python cannot."""
    sys.path.insert(0, str(ROOT / "src"))
    sys.path.insert(0, str(ROOT / "tools"))
    import set_up

    try:
        set_up.check_python(sys.version_info[:2])
    except set_up.SetUpError as error:
        print(error, file=sys.stderr)
        return 2
    if importlib.util.find_spec("PyOpenColorIO") is None:
        print(
            f"OpenColorIO is not installed for {sys.executable}. "
            'Follow "Install the command" in README.md, and use the Python in .venv.',
            file=sys.stderr,
        )
        return 2

    from nlog_ocio import cli

    return cli.main(["build", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
