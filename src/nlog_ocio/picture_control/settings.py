"""What a Picture Control's base and setting bytes mean."""

from collections.abc import Mapping

from ..errors import NLogError

Settings = dict[str, float | str | list[int]]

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
    **dict.fromkeys((0x0654, 0x0655), "Flat or Deep Tone Monochrome"),
}

_AUTO, _CURVE, _ZERO, _UNUSED = 0x00, 0x01, 0x80, 0xFF
_CHOICES = {
    "filter": "off,yellow,orange,red,green",
    "toning": "B&W,sepia,cyanotype,red,yellow,green,blue-green,blue,purple-blue,red-purple",
}
_SHARED = ("contrast", "brightness", "saturation", "hue", "filter", "toning", "toning_strength")
_FLEXIBLE = ("contrast", "highlights", "shadows", "white_level", "black_level", "saturation")
_NP3_CHUNKS = {
    **dict(enumerate(("quick_adjust", "sharpening", "clarity", *_SHARED), 0x05)),
    **dict(enumerate(("quick_sharp", "effect_level", "mid_range_sharpening"), 0x14)),
    **dict(enumerate((f"flexible_{name}" for name in _FLEXIBLE), 0x19)),
}
_BLENDER_HUES = ("red", "orange", "yellow", "green", "cyan", "blue", "purple", "magenta")


def base_name(number: int) -> str:
    return _BASE_NAMES.get(number, f"unknown ({number:#06x})")


def _setting(name: str, byte: int, divisor: int = 1) -> Settings:
    if byte == _UNUSED:
        return {}
    value = byte - _ZERO
    if name in _CHOICES:
        choices = _CHOICES[name].split(",")
        return {name: choices[value] if 0 <= value < len(choices) else f"unknown ({byte:#04x})"}
    if byte in (_AUTO, _CURVE):
        return {name: "auto" if byte == _AUTO else "curve"}
    return {name: value / divisor if divisor > 1 else value}


def of_ncp(block: bytes) -> Settings:
    """From the ten bytes after the base; the first only says how the control was edited."""
    found: Settings = {}
    for name, byte in zip(("quick_adjust", "sharpening", *_SHARED), block[1:], strict=True):
        found |= _setting(name, byte)
    return found


def of_np3(chunks: Mapping[int, bytes]) -> Settings:
    found: Settings = {}
    for number, name in _NP3_CHUNKS.items():
        if len(payload := chunks.get(number << 8, b"")) == 2:
            found |= _setting(name, *payload)
    if len(blender := chunks.get(0x1F00, b"")) == 28:
        for index, hue in enumerate(_BLENDER_HUES):  # Hue, chroma, brightness.
            found[f"blender_{hue}"] = [byte - _ZERO for byte in blender[3 * index : 3 * index + 3]]
    if len(grading := chunks.get(0x2000, b"")) == 20:
        for index, tones in enumerate(("highlights", "mid_tones", "shadows")):
            part = grading[4 * index : 4 * index + 4]
            degrees = int.from_bytes(part[:2]) & 0x7FFF
            found[f"grading_{tones}"] = [degrees, part[2] - _ZERO, part[3] - _ZERO]
        found["grading_blending"] = grading[16] - _ZERO
        found["grading_balance"] = grading[18] - _ZERO
    return found


def ncp_with_curve(base: str) -> bytes:
    """A base and plain settings. A camera hides a control whose settings contradict its base."""
    if (number := NCP_BASES.get(base.lower())) is None:
        raise NLogError(f'no base "{base}" in an NCP; choose from {", ".join(NCP_BASES)}')
    colour = [_ZERO, _ZERO, _UNUSED, _UNUSED, _UNUSED]
    monochrome = [_UNUSED, _UNUSED, _ZERO, _ZERO, _UNUSED]
    # Sharpening is 2, as Horshack's. Without _CURVE for both contrast and brightness, the camera
    # ignores the curve.
    shared = [0, _UNUSED, _ZERO + 2, _CURVE, _CURVE]
    return number.to_bytes(2) + bytes(
        shared + (monochrome if base.lower() == "monochrome" else colour)
    )
