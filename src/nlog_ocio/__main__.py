"""Run the command line as `python -m nlog_ocio`."""

import sys

from .cli import main

sys.exit(main())
