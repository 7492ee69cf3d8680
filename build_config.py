#!/usr/bin/env python3
"""Regenerate ocio/ and luts/. The same command as `nlog-ocio build`."""

import sys
from pathlib import Path

if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).resolve().parent / "src"))
    from nlog_ocio.cli import main

    sys.exit(main(["build", *sys.argv[1:]]))
