"""A stand-in for `python -m venv FOLDER`, which the embeddable Windows Python leaves out.

It is installed as Lib/venv.py and runs under Wine. The real module copies a small launcher that
only the full Python has, so this one copies the interpreter. It writes no activation scripts.
"""

import os
import shutil
import sys
from pathlib import Path


def create(folder):
    """Create a virtual environment that has pip, taken from the folder of downloaded wheels."""
    home = Path(sys.base_prefix)
    scripts = folder / "Scripts"
    scripts.mkdir(parents=True)
    for path in [home / "python.exe", *home.glob("*.dll")]:
        shutil.copyfile(path, scripts / path.name)
    settings = f"home = {home}\ninclude-system-site-packages = false\n"
    (folder / "pyvenv.cfg").write_text(settings, encoding="utf-8")

    pip_wheel = next(Path(os.environ["PIP_FIND_LINKS"]).glob("pip-*.whl"))
    packages = folder / "Lib" / "site-packages"
    shutil.unpack_archive(pip_wheel, packages, "zip")

    # Wine 8 aborts on a call to CopyFile2, and shutil uses other code when the function is absent.
    # This is a .pth file because pip replaces sitecustomize.py while it builds a package.
    start_up_code = "import _winapi; vars(_winapi).pop('CopyFile2', None)\n"
    (packages / "wine.pth").write_text(start_up_code, encoding="utf-8")


if __name__ == "__main__":
    create(Path(sys.argv[1]))
