"""The flags of a recipe, for `bake`, `convert` and `preview`, with numbers as people type them."""

import argparse
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from ..errors import NLogError
from .common import warn

if TYPE_CHECKING:
    from ..recipe.options import Recipe

_NUMERIC = ("--exposure", "--tint", "--contrast", "--saturation", "--clip-stops")
_LOOK_FIELDS = {"look": "name", "look_space": "space", "look_id": "id", "display_look": "display"}


def join_numbers(words: list[str]) -> list[str]:
    """Fold `--tint -2,5` and `--exposure -2 -1/3` into one word, or argparse sees options."""
    joined: list[str] = []
    for word in words:
        flag, equals, _ = joined[-1].partition("=") if joined else ("", "", "")
        takes_more = flag == "--exposure" or (flag in _NUMERIC and not equals)
        if takes_more and re.fullmatch(r"[-\u2212+.,/\d]*\d,?", word):
            joined[-1] += (" " if equals else "=") + word
        else:
            joined.append(word)
    return joined


def number(text: str) -> float:
    """Also with a decimal comma, or as a fraction."""
    top, slash, bottom = text.replace("\u2212", "-").replace(",", ".").partition("/")
    if slash and not (bottom.isdigit() and int(bottom)):
        raise ValueError(text)
    return float(top) / int(bottom or 1)


def _stops(text: str) -> list[float]:
    """Here a comma parts the stops of a set."""
    return [number(part) for part in re.split("[, ]+", text.strip(", "))]


def stops(text: str) -> str:
    """Checked, and kept as typed for `warn_of_flags`."""
    _stops(text)
    return text


def exposures_from_args(args: argparse.Namespace) -> list[float]:
    return [value for text in args.exposure or ["0"] for value in _stops(text)]


class _OfLooks(argparse.Action):
    """Keeps the looks' flags in the order that they were typed in."""

    def __call__(
        self, _: object, args: argparse.Namespace, value: object, flag: object = None
    ) -> None:
        vars(args).setdefault("of_looks", []).append(
            (self.dest, True if self.nargs == 0 else value)
        )


def _looks(typed: list[tuple[str, Any]]) -> dict[str, Any]:
    """As a recipe's fields. With one look, its flags may stand anywhere."""
    from ..recipe.options import Look

    if sum(name == "look" for name, _ in typed) < 2:
        return dict(typed)
    if (first := typed[0][0]) != "look":
        raise NLogError(
            f"--{first.replace('_', '-')} belongs to the --look before it, and has none"
        )
    looks: list[dict[str, Any]] = []
    for name, value in typed:
        looks += [{}] * (name == "look")
        looks[-1][_LOOK_FIELDS[name]] = value
    return {"look": tuple(Look(**each) for each in looks)}


def add_recipe_flags(parser: argparse.ArgumentParser) -> None:
    levels = ("full", "legal")
    add = parser.add_argument_group("what goes in and comes out").add_argument
    add("--from", dest="source", metavar="SPACE", help="default: what footage says, or Nikon N-Log")
    add("--to", dest="target", metavar="SPACE", help="a colour space, in place of a view")
    add("--display", metavar="D", help="default: Rec.1886 Rec.709 - Display")
    add("--view", metavar="V", help="such as Video; default: the display's first picture")
    add("--config", metavar="FILE", help=".ocio, .ocioz or ocio:// name; default: ours")
    add_via_flag(add)
    add("--in-levels", choices=levels, help="legal: the input's 0..1 stands for codes 64..940")
    add("--out-levels", choices=levels, help="legal: the output's 0..1 goes on codes 64..940")

    add = parser.add_argument_group("light").add_argument
    add(
        "--exposure",
        type=stops,
        action="append",
        metavar="STOPS",
        help="such as -1 or +1/3; several, such as -2,-1,0, make bake write a set",
    )
    add(
        "--white-balance",
        metavar="LIGHT",
        help="the scene's light: kelvin, daylight, tungsten, cloudy, shade, or A, D50, FL2...",
    )
    add("--camera-white-balance", metavar="LIGHT", help="what the camera was set to; default: D65")
    add("--tint", type=number, help="positive removes green; in thousandths of Duv")
    add(
        "--cat",
        type=str.lower,
        choices=("cat02", "bradford", "tub-sg68"),
        help="the white balance's cone space; default: cat02",
    )
    add("--contrast", type=number, metavar="X", help="around grey, 0.2 to 4; 1 changes nothing")
    add("--saturation", type=number, metavar="X", help="0 to 4; 1 changes nothing")

    add = parser.add_argument_group("looks and monitoring").add_argument
    add(
        "--look",
        action=_OfLooks,
        metavar="LOOK",
        help="a LUT or ASC CDL file, or a config's look; several act in order, and the next three "
        "flags belong to the one before them",
    )
    add(
        "--look-space",
        action=_OfLooks,
        metavar="SPACE",
        help="what it takes, such as rec709; default: the source",
    )
    add("--look-id", action=_OfLooks, metavar="ID", help="which correction of a .ccc or .cdl")
    add("--display-look", action=_OfLooks, nargs=0, help="the look ends on a display: add no view")
    add("--false-colour", "--false-color", action="store_true", help="exposure bands in stops")
    add(
        "--clip-code",
        type=int,
        metavar="CODE",
        help="the N-Log code value at which the camera clips. Clipped whites then stay neutral "
        "under a white balance or chart correction. False colour turns red there (default: 1000)",
    )
    add(
        "--clip-stops", type=number, metavar="S", help="the same in stops above grey, in any source"
    )


def add_via_flag(add: Callable[..., object]) -> None:
    add(
        "--via",
        metavar="SPACE=KNOWN",
        help="for a config without aces_interchange: which of its spaces equals ACES2065-1, "
        "ACEScg, Linear Rec.709 or Linear Rec.2020",
    )


def recipe_from_args(args: argparse.Namespace, allow_set: bool = False) -> "Recipe":
    """With a set of exposures, the recipe has the first."""
    from dataclasses import fields

    from ..recipe.options import Recipe

    exposure, *others = exposures_from_args(args)
    if others and not allow_set:
        raise NLogError("--exposure takes one value here; write a decimal with a point, as in 0.5")
    given: dict[str, Any] = (
        vars(args) | {"exposure": exposure} | _looks(vars(args).get("of_looks", []))
    )
    names = (field.name for field in fields(Recipe))
    return Recipe(**{name: given[name] for name in names if given.get(name) is not None})


def warn_about_unused_clip_level(recipe: "Recipe") -> None:
    """Warn if the recipe has a clip level that nothing uses."""
    if not recipe.has_clip_level or recipe.shows_false_colour or recipe.changes_balance:
        return
    option = "--clip-code" if recipe.clip_stops is None else "--clip-stops"
    warn(
        f"{option} had no effect, because the colour balance does not change. "
        "Use it with --white-balance, --tint or --false-colour."
    )


def warn_about_recipe_flags(args: argparse.Namespace) -> None:
    """For after the work is done, so that a refusal stays one line."""
    if args.cat and args.white_balance is None and not args.tint:
        warn("--cat acts only on --white-balance and --tint")
    for text in args.exposure or ():
        if re.fullmatch(r"[-\u2212+]?\d+,\d+", text):
            decimal = text.replace(",", ".")
            warn(f"--exposure {text} is a set of two. If that is a decimal comma, write {decimal}")
