"""Decode and encode the bytes that hold a Picture Control's base and its settings."""

from collections.abc import Mapping

from ..errors import NLogError

Settings = dict[str, float | str | list[int]]

# These are the bases that an NCP can have. The later formats add the others below.
NCP_BASES = {
    "standard": 0x0001,
    "neutral": 0x03C2,
    "vivid": 0x00C3,
    "monochrome": 0x064D,
    "portrait": 0x0486,
    "landscape": 0x04C7,
}
_BASE_NAMES = {
    **{number: name.title() for name, number in NCP_BASES.items()},
    **{0x0800 + number: f"Creative {number}" for number in range(1, 21)},
    0x0014: "D2X Mode I",
    0x03D5: "D2X Mode II",
    0x00D6: "D2X Mode III",
    0x028E: "Flat",
    0x02CF: "Auto",
    0x0020: "Flexible Color",
    0x0493: "Rich Tone Portrait",
    0x0654: "Flat or Deep Tone Monochrome",
    0x0655: "Flat or Deep Tone Monochrome",
}

# A setting is stored as its value plus `_ZERO`. The other three bytes have special meanings.
_ZERO = 0x80
_AUTO = 0x00
_USE_CURVE = 0x01
_NOT_APPLICABLE = 0xFF

# These settings are not numbers but choices from a list.
_CHOICES = {
    "filter": ("off", "yellow", "orange", "red", "green"),
    "toning": (
        "B&W",
        "sepia",
        "cyanotype",
        "red",
        "yellow",
        "green",
        "blue-green",
        "blue",
        "purple-blue",
        "red-purple",
    ),
}
_NCP_SETTINGS = (
    "quick_adjust",
    "sharpening",
    "contrast",
    "brightness",
    "saturation",
    "hue",
    "filter",
    "toning",
    "toning_strength",
)
_NP3_SETTING_CHUNKS = {
    0x0500: "quick_adjust",
    0x0600: "sharpening",
    0x0700: "clarity",
    0x0800: "contrast",
    0x0900: "brightness",
    0x0A00: "saturation",
    0x0B00: "hue",
    0x0C00: "filter",
    0x0D00: "toning",
    0x0E00: "toning_strength",
    0x1400: "quick_sharp",
    0x1500: "effect_level",
    0x1600: "mid_range_sharpening",
    0x1900: "flexible_contrast",
    0x1A00: "flexible_highlights",
    0x1B00: "flexible_shadows",
    0x1C00: "flexible_white_level",
    0x1D00: "flexible_black_level",
    0x1E00: "flexible_saturation",
}

_BLENDER_CHUNK = 0x1F00
_BLENDER_BYTES = 28
_BLENDER_HUES = ("red", "orange", "yellow", "green", "cyan", "blue", "purple", "magenta")

_GRADING_CHUNK = 0x2000
_GRADING_BYTES = 20
_GRADING_TONES = ("highlights", "mid_tones", "shadows")
_GRADING_HUE_MASK = 0x7FFF
_GRADING_BLENDING_OFFSET = 16
_GRADING_BALANCE_OFFSET = 18


def base_name(number: int) -> str:
    """Return the name of the base with this 16-bit number, or text such as "unknown (0x1234)"."""
    return _BASE_NAMES.get(number, f"unknown ({number:#06x})")


def _parse_value(name: str, byte: int, divisor: int = 1) -> float | str:
    """Decode a setting's byte to a choice's name, "auto", "curve" or a number.

    The number is the byte minus 128, divided by `divisor` if that is above 1. A choice that is not
    in our list gives text such as "unknown (0x8f)".
    """
    value = byte - _ZERO
    if name in _CHOICES:
        if 0 <= value < len(_CHOICES[name]):
            return _CHOICES[name][value]
        return f"unknown ({byte:#04x})"
    if byte == _AUTO:
        return "auto"
    if byte == _USE_CURVE:
        return "curve"
    if divisor > 1:
        return value / divisor
    return value


def parse_ncp(block: bytes) -> Settings:
    """Return an NCP's settings, from the ten bytes that follow its base.

    Settings that are marked as not applicable are left out.
    """
    settings: Settings = {}
    # The first byte only says how the Picture Control was edited.
    for name, byte in zip(_NCP_SETTINGS, block[1:], strict=True):
        if byte != _NOT_APPLICABLE:
            settings[name] = _parse_value(name, byte)
    return settings


def _parse_colour_blender(payload: bytes) -> Settings:
    """Return the change of hue, chroma and brightness for each of eight hues."""
    settings: Settings = {}
    for index, hue in enumerate(_BLENDER_HUES):
        settings[f"blender_{hue}"] = [byte - _ZERO for byte in payload[3 * index : 3 * index + 3]]
    return settings


def _parse_colour_grading(payload: bytes) -> Settings:
    """Return the hue in degrees, chroma and brightness of three tonal ranges, and their mix."""
    settings: Settings = {}
    for index, tones in enumerate(_GRADING_TONES):
        *hue_bytes, chroma, brightness = payload[4 * index : 4 * index + 4]
        degrees = int.from_bytes(hue_bytes) & _GRADING_HUE_MASK
        settings[f"grading_{tones}"] = [degrees, chroma - _ZERO, brightness - _ZERO]
    settings["grading_blending"] = payload[_GRADING_BLENDING_OFFSET] - _ZERO
    settings["grading_balance"] = payload[_GRADING_BALANCE_OFFSET] - _ZERO
    return settings


def parse_np3(chunks: Mapping[int, bytes]) -> Settings:
    """Return the settings of an NP2 or NP3, from its chunks' payloads by id.

    A setting is left out if its chunk is missing, has an unexpected size, or is marked as not
    applicable.
    """
    settings: Settings = {}
    for chunk_id, name in _NP3_SETTING_CHUNKS.items():
        payload = chunks.get(chunk_id, b"")
        if len(payload) == 2 and payload[0] != _NOT_APPLICABLE:
            byte, divisor = payload
            settings[name] = _parse_value(name, byte, divisor)
    if len(chunks.get(_BLENDER_CHUNK, b"")) == _BLENDER_BYTES:
        settings |= _parse_colour_blender(chunks[_BLENDER_CHUNK])
    if len(chunks.get(_GRADING_CHUNK, b"")) == _GRADING_BYTES:
        settings |= _parse_colour_grading(chunks[_GRADING_CHUNK])
    return settings


def ncp_with_curve(base: str) -> bytes:
    """Return the base and settings bytes of an NCP that uses a custom curve and little else.

    These are 12 bytes. Sharpening is 2, contrast and brightness refer to the curve, and the colour
    settings are neutral. A base that is not in `NCP_BASES` raises `NLogError`.
    """
    if base.lower() not in NCP_BASES:
        raise NLogError(
            f'An .NCP file cannot have the base "{base}". Choose from {", ".join(NCP_BASES)}.'
        )
    # A camera ignores the curve unless both contrast and brightness refer to it. The sharpening is
    # the same as in Horshack's files.
    values = {"sharpening": _ZERO + 2, "contrast": _USE_CURVE, "brightness": _USE_CURVE}
    # A camera hides a Picture Control that has a setting which its base does not offer.
    if base.lower() == "monochrome":
        values |= {"filter": _ZERO, "toning": _ZERO}
    else:
        values |= {"saturation": _ZERO, "hue": _ZERO}
    setting_bytes = bytes(values.get(name, _NOT_APPLICABLE) for name in _NCP_SETTINGS)
    return NCP_BASES[base.lower()].to_bytes(2) + b"\0" + setting_bytes
