"""The command-line options of a recipe, shared by `bake`, `convert`, `preview` and `match`."""

import argparse
import os
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from ..errors import NLogError
from .common import warn

if TYPE_CHECKING:
    from ..recipe.options import Recipe

# Text that is copied from a document often has this character in place of a hyphen.
_MINUS_SIGN = "\u2212"
_NUMBER_PATTERN = re.compile(rf"[-{_MINUS_SIGN}+.,/\d]*\d,?")
_DECIMAL_COMMA_PATTERN = re.compile(rf"[-{_MINUS_SIGN}+]?\d+,\d+")
_NUMERIC_OPTIONS = ("--exposure", "--tint", "--contrast", "--saturation", "--clip-stops")
_LEVELS = ("full", "legal")
# The field of a `Look` that each option for looks sets.
_LOOK_FIELDS = {"look": "name", "look_space": "space", "look_id": "id", "display_look": "display"}


def add_recipe_flags(parser: argparse.ArgumentParser) -> None:
    """Add the options of a recipe to a command."""
    _add_input_and_output_options(parser)
    _add_light_options(parser)
    _add_look_options(parser)
    _add_clipping_options(parser)


def _add_input_and_output_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("input and output colour").add_argument
    add(
        "--from",
        dest="source",
        metavar="SPACE",
        help="the input's colour space (default: Nikon N-Log, unless the command reads footage "
        "and detects another one)",
    )
    add(
        "--to",
        dest="target",
        metavar="SPACE",
        help="convert to this colour space, with no view and so no tone curve",
    )
    add(
        "--display",
        metavar="DISPLAY",
        help="the display to convert for (default: Rec.1886 Rec.709 - Display)",
    )
    add(
        "--view",
        metavar="VIEW",
        help="the view that makes the picture, such as Video (default: the display's default view)",
    )
    add(
        "--config",
        metavar="FILE",
        help="use this OCIO config in place of ours: an .ocio or .ocioz file, or an ocio:// name",
    )
    add_via_flag(add)
    add(
        "--in-levels",
        choices=_LEVELS,
        help="use legal if a host has read the input as legal range, so that 0 stands for code "
        "value 64 and 1 for 940 (default: full)",
    )
    add(
        "--out-levels",
        choices=_LEVELS,
        help="use legal for legal range output: 0 becomes code value 64 and 1 becomes 940 "
        "(default: full)",
    )


def add_via_flag(add: Callable[..., object]) -> None:
    """Add `--via` with a parser's or a group's `add_argument`. `add` and `list` have it too."""
    add(
        "--via",
        metavar="SPACE=KNOWN",
        help="for a config with no aces_interchange role: say that its colour space SPACE is the "
        "same as KNOWN, which is ACES2065-1, ACEScg, Linear Rec.709 or Linear Rec.2020",
    )


def _add_light_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("exposure, white balance, contrast and saturation").add_argument
    add(
        "--exposure",
        type=stops,
        action="append",
        metavar="STOPS",
        help="change the exposure by this many stops, such as -1 or +1/3. Only bake takes "
        "several values, such as -2,-1,0, and writes one LUT for each",
    )
    add(
        "--white-balance",
        metavar="LIGHT",
        help="the light that the scene was lit by: a temperature in kelvin, daylight, tungsten, "
        "cloudy, shade, or a CIE illuminant such as A, D50 or FL2",
    )
    add(
        "--camera-white-balance",
        metavar="LIGHT",
        help="the white balance that the camera was set to (default: D65)",
    )
    add(
        "--tint",
        type=number,
        help="a positive value removes green and a negative one removes magenta: from -30 to 30, "
        "in thousandths of Duv",
    )
    add(
        "--cat",
        type=str.lower,
        choices=("cat02", "bradford", "tub-sg68"),
        help="the white balance method, for --white-balance and --tint (default: cat02). In the "
        "commands build and add, --cat has another meaning: it chooses the matrix to ACES",
    )
    add(
        "--contrast",
        type=number,
        metavar="FACTOR",
        help="the contrast around 18%% grey, from 0.2 to 4 (default: 1, no change)",
    )
    add(
        "--saturation",
        type=number,
        metavar="FACTOR",
        help="the saturation, from 0 to 4 (default: 1, no change)",
    )


def _add_look_options(parser: argparse.ArgumentParser) -> None:
    description = (
        "You can give --look several times, and the looks are applied in that order. "
        "Put --look-space, --look-id and --display-look after the --look that they describe."
    )
    add = parser.add_argument_group("looks", description).add_argument
    add(
        "--look",
        action=_LookOption,
        metavar="LOOK",
        help="apply a LUT file, an ASC CDL file, or one of the config's looks",
    )
    add(
        "--look-space",
        action=_LookOption,
        metavar="SPACE",
        help="the colour space that the look expects, such as rec709 (default: the input's)",
    )
    add(
        "--look-id",
        action=_LookOption,
        metavar="ID",
        help="which correction to use from a .ccc or .cdl file: its id, or its position in the "
        "file (the first is 0)",
    )
    add(
        "--display-look",
        action=_LookOption,
        nargs=0,
        help="the look gives a finished picture, so apply no view after it",
    )


def _add_clipping_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("false colour and clipped highlights").add_argument
    add(
        "--false-colour",
        "--false-color",
        action="store_true",
        help="show the exposure as bands of colour, in place of a view",
    )
    add(
        "--clip-code",
        type=int,
        metavar="CODE",
        help="the clip level: the N-Log code value at which the camera clips. Clipped highlights "
        "then stay white under a white balance or a chart correction. In false colour, red starts "
        "at this code value (default: 1000 in false colour, otherwise none)",
    )
    add(
        "--clip-stops",
        type=number,
        metavar="STOPS",
        help="like --clip-code, but in stops above 18%% grey. Use it if the input is not N-Log",
    )


class _LookOption(argparse.Action):
    """Collects the options for looks in `args.look_options`, in the order that they were typed.

    Each item is the option's `dest` and its value, which is True for `--display-look`. The
    attribute is absent if no such option was given.
    """

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        args: argparse.Namespace,
        value: object,
        option: str | None = None,
    ) -> None:
        if self.nargs == 0:
            value = True
        vars(args).setdefault("look_options", []).append((self.dest, value))


def join_numbers(words: list[str]) -> list[str]:
    """Join each numeric option with its values, so that argparse does not take `-2` for an option.

    For example, `--tint -2,5` becomes the one word `--tint=-2,5`, and `--exposure -2 -1/3` becomes
    the one word `--exposure=-2 -1/3`. `words` starts with the command.

    Only `bake` takes several exposures. In any other command, a further number is left alone if a
    file or folder has that name, as a card's folder such as `20260314` does.
    """
    is_bake = words[:1] == ["bake"]
    joined: list[str] = []
    for word in words:
        previous = joined[-1] if joined else ""
        is_number = _NUMBER_PATTERN.fullmatch(word) is not None
        follows_exposure = is_number and previous.startswith("--exposure=")
        if is_number and previous in _NUMERIC_OPTIONS:
            joined[-1] += f"={word}"
        elif follows_exposure and (is_bake or not os.path.exists(word)):
            joined[-1] += f" {word}"
        else:
            joined.append(word)
    return joined


# argparse names the next two functions in its errors, as in "invalid number value".
def number(text: str) -> float:
    """Read a number, which may have a decimal comma or be a fraction. Raises ValueError."""
    plain_text = text.replace(_MINUS_SIGN, "-").replace(",", ".")
    numerator, slash, denominator = plain_text.partition("/")
    if not slash:
        return float(numerator)
    if not denominator.isdigit() or int(denominator) == 0:
        raise ValueError(text)
    return float(numerator) / int(denominator)


def stops(text: str) -> str:
    """Check a value of `--exposure`, and keep it as typed for `warn_about_recipe_flags`."""
    _split_exposures(text)
    return text


def _split_exposures(text: str) -> list[float]:
    """Read exposures, in stops, that are separated by commas or spaces. So "0,5" is 0 and 5."""
    return [number(part) for part in re.split("[, ]+", text.strip(", "))]


def exposures_from_args(args: argparse.Namespace) -> list[float]:
    """Return every exposure that was given, in stops, or only 0 if there was none."""
    exposures = []
    for text in args.exposure or ["0"]:
        exposures += _split_exposures(text)
    return exposures


def recipe_from_args(args: argparse.Namespace, allow_set: bool = False) -> "Recipe":
    """Make the recipe from parsed options.

    Several exposures are refused unless `allow_set` is true. The recipe then has the first one.

    Every parsed option with the name of a `Recipe` field sets that field, unless it is None.
    """
    from dataclasses import fields

    from ..recipe.options import Recipe

    exposures = exposures_from_args(args)
    if len(exposures) > 1 and not allow_set:
        raise NLogError(
            "--exposure takes only one value in this command. If you typed a decimal comma, "
            "use a point instead, as in 0.5."
        )

    values: dict[str, Any] = {**vars(args), "exposure": exposures[0]}
    values.update(_look_fields(values.get("look_options", [])))
    given = {}
    for field in fields(Recipe):
        if values.get(field.name) is not None:
            given[field.name] = values[field.name]
    return Recipe(**given)


def _look_fields(look_options: list[tuple[str, Any]]) -> dict[str, Any]:
    """Turn the options for looks into a recipe's fields. With one look, their order is free.

    With several looks, each option describes the `--look` before it, and the only field returned is
    `look`, a tuple of `Look`. An option before the first `--look` then raises `NLogError`.
    """
    from ..recipe.options import Look

    option_names = [name for name, _ in look_options]
    if option_names.count("look") < 2:
        return dict(look_options)
    if option_names[0] != "look":
        option = "--" + option_names[0].replace("_", "-")
        raise NLogError(
            f"{option} comes before the first --look. With several looks, put it after the "
            "--look that it describes."
        )

    fields_of_looks: list[dict[str, Any]] = []
    for name, value in look_options:
        if name == "look":
            fields_of_looks.append({})
        fields_of_looks[-1][_LOOK_FIELDS[name]] = value
    return {"look": tuple(Look(**look_fields) for look_fields in fields_of_looks)}


def warn_about_recipe_flags(args: argparse.Namespace) -> None:
    """Warn about options that were probably not meant as typed.

    Call this after the work is done, so that an error is the only line that the user sees.

    There are two cases: `--cat` with no white balance or tint, and an exposure such as "0,5".
    """
    if args.cat and args.white_balance is None and not args.tint:
        warn(
            "--cat had no effect, because in this command it chooses the white balance method. "
            "Use it with --white-balance or --tint."
        )
    for text in args.exposure or ():
        if _DECIMAL_COMMA_PATTERN.fullmatch(text):
            decimal = text.replace(",", ".")
            warn(
                f"--exposure {text} was read as two exposures, so two LUTs were written. "
                f"If you meant a decimal comma, write {decimal} instead."
            )


def warn_about_unused_clip_level(recipe: "Recipe") -> None:
    """Warn if the recipe has a clip level that nothing uses."""
    if not recipe.has_clip_level or recipe.shows_false_colour or recipe.changes_balance:
        return
    option = "--clip-code" if recipe.clip_stops is None else "--clip-stops"
    warn(
        f"{option} had no effect, because the colour balance does not change. "
        "Use it with --white-balance, --tint or --false-colour."
    )
