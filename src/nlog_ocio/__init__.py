"""Nikon N-Log for OpenColorIO and ACES.

Every command of `nlog-ocio` is a function of this package, such as `bake`, `convert` or `match`.
A `Recipe` holds the options that say how to convert colour. Bad input raises `NLogError`.

The names in `__all__` are the public API. The modules below this package may change.
"""

import importlib
from typing import TYPE_CHECKING

__version__ = "0.4.0"

# The public names of each module. A module is imported only when one of its names is first used, so
# that `nlog-ocio --help` does not wait for numpy.
_EXPORTS = {
    "commands.add": ("add",),
    "commands.bake": ("bake", "bake_set"),
    "commands.build": ("build", "check"),
    "commands.catalogue": ("catalogue",),
    "commands.convert": ("convert",),
    "commands.inspect": ("inspect",),
    "commands.match": ("match",),
    "commands.preview": ("preview",),
    "commands.diagnose": ("diagnose", "write_chart"),
    "commands.install": (
        "install_blender",
        "install_resolve",
        "uninstall_blender",
        "uninstall_resolve",
    ),
    "commands.picture_controls": (
        "export_picture_control",
        "import_picture_control",
        "make_picture_control",
        "write_picture_control",
    ),
    "commands.plot": ("plot", "plot_all", "plot_response"),
    "config.assemble": ("make_config",),
    "science.curve": ("decode", "encode"),
    "errors": ("NLogError",),
    "recipe.options": ("Look", "Recipe"),
    "picture_control.container": ("PictureControl", "read_picture_control"),
}
__all__ = [name for names in _EXPORTS.values() for name in names]

# Type checkers and editors cannot follow the lazy imports, so they get ordinary ones.
if TYPE_CHECKING:
    from .commands.add import add as add
    from .commands.bake import bake as bake
    from .commands.bake import bake_set as bake_set
    from .commands.build import build as build
    from .commands.build import check as check
    from .commands.catalogue import catalogue as catalogue
    from .commands.convert import convert as convert
    from .commands.diagnose import diagnose as diagnose
    from .commands.diagnose import write_chart as write_chart
    from .commands.inspect import inspect as inspect
    from .commands.install import install_blender as install_blender
    from .commands.install import install_resolve as install_resolve
    from .commands.install import uninstall_blender as uninstall_blender
    from .commands.install import uninstall_resolve as uninstall_resolve
    from .commands.match import match as match
    from .commands.picture_controls import export_picture_control as export_picture_control
    from .commands.picture_controls import import_picture_control as import_picture_control
    from .commands.picture_controls import make_picture_control as make_picture_control
    from .commands.picture_controls import write_picture_control as write_picture_control
    from .commands.plot import plot as plot
    from .commands.plot import plot_all as plot_all
    from .commands.plot import plot_response as plot_response
    from .commands.preview import preview as preview
    from .config.assemble import make_config as make_config
    from .errors import NLogError as NLogError
    from .picture_control.container import PictureControl as PictureControl
    from .picture_control.container import read_picture_control as read_picture_control
    from .recipe.options import Look as Look
    from .recipe.options import Recipe as Recipe
    from .science.curve import decode as decode
    from .science.curve import encode as encode
else:

    def __getattr__(name: str) -> object:
        """Import a public name when it is first used."""
        for module, names in _EXPORTS.items():
            if name in names:
                return getattr(importlib.import_module(f".{module}", __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        """List the public names too, so that `help()` and tab completion find them."""
        return sorted({*globals(), *__all__})
