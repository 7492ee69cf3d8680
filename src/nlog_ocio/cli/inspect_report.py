"""Print the results of `inspect` as text: the details of one input, or a table of several."""

from collections import defaultdict
from typing import TYPE_CHECKING

from ..config import names
from ..errors import printable

if TYPE_CHECKING:
    from ..commands.inspect import Inspection

# A line of the details is a heading and its text. An empty heading continues the line above.
_Line = tuple[str, str]

_CODEC_NAMES = {
    "hevc": "H.265",
    "h264": "H.264",
    "prores": "ProRes",
    "dnxhd": "DNxHR",
    "openexr": "EXR",
}
_FULL_RANGE_SETTINGS = (
    "In Resolve, choose Clip Attributes > Data Levels: Full.",
    "In Nuke, set the Read node's range to full. In ffmpeg, use scale=in_range=pc.",
)
_LEGAL_RANGE_SETTINGS = (
    "In Resolve, choose Clip Attributes > Data Levels: Video.",
    "In Nuke, set the Read node's range to video. In ffmpeg, use scale=in_range=tv.",
    "In nlog-ocio, add --range legal.",
)
_HEADING_WIDTH = 14
_COLUMN_HEADINGS = (
    "#",
    "Input",
    "Colour space",
    "Format",
    "Size",
    "Frames",
    "Rate",
    "Timecode",
    "Levels",
    "Clipped",
    "Median",
)


def _codec_name(inspection: "Inspection") -> str:
    """Return the codec's familiar name, such as "H.265", or else its own name in capitals."""
    return _CODEC_NAMES.get(inspection.codec, inspection.codec.upper())


def _hosts_read_as_legal(inspection: "Inspection") -> bool:
    """Return whether a host that has no range setting reads the file as legal range.

    Such hosts follow the tag, and take ProRes and untagged YCbCr clips as legal range.
    """
    if not inspection.matrix:
        return False
    return inspection.codec == "prores" or inspection.tags.get("range") != "full"


def _advice_for_hosts_without_range_setting(inspection: "Inspection") -> list[str]:
    """Return sentences on how to read log footage in Blender and in video editors.

    Footage is "stretched" if it is full range but the host expands it as if it were legal range. An
    unknown range counts as full.
    """
    is_legal = inspection.levels == "legal"
    hosts_read_as_legal = _hosts_read_as_legal(inspection)
    if is_legal and not hosts_read_as_legal:
        return [
            "Blender and video editors will read it as full range, so convert it for them first."
        ]
    is_stretched = hosts_read_as_legal and not is_legal
    if inspection.space != names.NLOG:
        advice = [f'In your host, choose the colour space "{inspection.space}".']
        if is_stretched:
            advice.append(
                "Blender and video editors stretch its levels, "
                "so bake its LUT with --in-levels legal."
            )
        return advice
    if is_stretched:
        return [
            'Blender and video editors stretch its levels. In them, use "Nikon N-Log (Stretched)" '
            'or a LUT with "stretched" in its name.'
        ]
    return ['In Blender and video editors, use "Nikon N-Log" or the usual N-Log LUTs.']


def _host_advice(inspection: "Inspection") -> list[str]:
    """Return what to set in each host so that it reads the input correctly.

    Linear footage and finished pictures get one sentence. Log footage gets the range settings,
    which are those for full range unless it was judged to be legal range.
    """
    if inspection.space_kind == "linear":
        return [f'In your host, choose the colour space "{inspection.space}".']
    if inspection.space_kind != "log":
        return ["It is a finished picture, so it needs no LUT."]
    advice = []
    if inspection.levels == "unknown" and inspection.space == names.NLOG:
        advice.append(
            "A camera's own file should be full range. To be sure, inspect a shot of the lens cap."
        )
    advice += _LEGAL_RANGE_SETTINGS if inspection.levels == "legal" else _FULL_RANGE_SETTINGS
    return advice + _advice_for_hosts_without_range_setting(inspection)


def _describe_format(inspection: "Inspection") -> str:
    parts = [
        _codec_name(inspection),
        f"{inspection.bits} bits",
        inspection.layout,
        f"{inspection.width} by {inspection.height}",
    ]
    if inspection.frames > 1 and inspection.rate:
        parts.append(f"{inspection.frames} frames at {inspection.rate:g} fps")
    elif inspection.frames > 1:
        parts.append(f"{inspection.frames} frames")
    if inspection.timecode:
        parts.append(f"starting at {inspection.timecode}")
    return ", ".join(parts)


def _describe_tags(inspection: "Inspection") -> str:
    """Return the colour tags, or "none", and the YCbCr matrix used if it is not the tagged one."""
    text = ", ".join(f"{name} {value}" for name, value in inspection.tags.items()) or "none"
    if inspection.matrix and inspection.matrix != inspection.tags.get("matrix"):
        text += f"; read with the matrix {inspection.matrix}"
    return text


def _describe_camera(inspection: "Inspection") -> str:
    """Return the camera's model and ISO, or "" if the file states neither."""
    if inspection.iso:
        return f"{inspection.camera or 'unknown'}, ISO {inspection.iso}"
    return inspection.camera or ""


def _describe_other_metadata(inspection: "Inspection") -> str:
    parts = []
    if inspection.date:
        parts.append(f"recorded {inspection.date}")
    if inspection.reel:
        parts.append(f"reel {inspection.reel}")
    if inspection.pixel_aspect != 1:
        parts.append(f"pixel aspect {inspection.pixel_aspect:g}")
    if inspection.field_order:
        parts.append(f"{inspection.field_order} field first")
    if inspection.alpha:
        parts.append("alpha")
    if inspection.sound_tracks == 1:
        parts.append("1 sound track")
    elif inspection.sound_tracks > 1:
        parts.append(f"{inspection.sound_tracks} sound tracks")
    return ", ".join(parts)


def _describe_space(inspection: "Inspection") -> str:
    return f"{inspection.space}, because {inspection.space_reason}."


def _describe_levels(inspection: "Inspection") -> str:
    if inspection.levels == "unknown":
        return f"The range is unknown: {inspection.levels_reason}."
    return f"It is {inspection.levels} range: {inspection.levels_reason}."


def _describe_black(inspection: "Inspection") -> str:
    """Return the darkest code value, and for N-Log also where true black lies."""
    text = f"The darkest part is at code value {inspection.black_code:.0f}."
    if inspection.space != names.NLOG:
        return text
    if inspection.read_as == "legal":
        return f"{text} True black is 173 in a legal-range copy."
    return f"{text} True black is 127."


def _describe_clipping(inspection: "Inspection") -> str:
    """Return how much clips and where, and for log footage the option that sets that level."""
    if inspection.clip_code is None:
        return "No clipping was found."
    text = (
        f"{inspection.clipped_share:.2%} of the pixels clip, at code value {inspection.clip_code} "
        f"({inspection.clip_stops:+.1f} stops)."
    )
    if inspection.space == names.NLOG:
        return f"{text} Use --clip-code {inspection.clip_code}."
    if inspection.space_kind == "log":
        return f"{text} Use --clip-stops {inspection.clip_stops:g}."
    return text


def _exposure_lines(inspection: "Inspection") -> list[_Line]:
    """Return the lines on noise and on the median, or none if no value is finite."""
    if inspection.median_stops is None:
        return []
    noise = f"{inspection.noise_share:.2%} of the pixels are more than 5.5 stops under 18% grey."
    median = f"The median is {inspection.median_stops:+.1f} stops from 18% grey."
    return [("Noise", noise), ("Exposure", median)]


def _grey_card_lines(inspection: "Inspection") -> list[_Line]:
    patch = inspection.patch
    if patch is None:
        return []
    reading = f"The card at {patch.x},{patch.y} is {patch.stops:+.2f} stops from 18% grey."
    if patch.kelvin:
        reading += f" The light is {patch.kelvin} K, with a tint of {patch.tint:g}."
    return [("Grey card", reading), ("", f"To make it a neutral 18% grey, use: {patch.flags}")]


def _metadata_lines(inspection: "Inspection") -> list[_Line]:
    """Return the lines on the format, colour space, tags and metadata, without the empty ones."""
    lines = [
        ("File", _describe_format(inspection)),
        ("Colour space", _describe_space(inspection)),
        ("Tags", _describe_tags(inspection)),
        ("Camera", _describe_camera(inspection)),
        ("Metadata", _describe_other_metadata(inspection)),
    ]
    return [(heading, text) for heading, text in lines if text]


def _measurement_lines(inspection: "Inspection") -> list[_Line]:
    """Return the lines on what the pixels show, with the settings to use in each host.

    Linear footage has no lines on black or clipping.
    """
    lines = []
    if inspection.frames > 1:
        lines.append(("Frames read", ", ".join(map(str, inspection.sampled))))
    lines.append(("Levels", _describe_levels(inspection)))
    for index, advice in enumerate(_host_advice(inspection)):
        lines.append(("Settings" if index == 0 else "", advice))
    if inspection.space_kind != "linear":
        lines.append(("Black", _describe_black(inspection)))
        lines.append(("Clipping", _describe_clipping(inspection)))
    lines += _exposure_lines(inspection)
    if inspection.nan_count or inspection.infinity_count:
        counts = f"{inspection.nan_count} NaN and {inspection.infinity_count} infinite values"
        lines.append(("Not finite", f"It has {counts}."))
    return lines + _grey_card_lines(inspection)


def print_details(inspection: "Inspection") -> None:
    """Print one input's path, metadata and measurements. The caller prints its warnings."""
    print(printable(str(inspection.path)))
    for heading, text in _metadata_lines(inspection) + _measurement_lines(inspection):
        print(f"  {heading:<{_HEADING_WIDTH}}{printable(text)}")


def _table_row(number: int, inspection: "Inspection") -> tuple[str, ...]:
    return (
        str(number),
        printable(str(inspection.path)),
        inspection.space,
        f"{_codec_name(inspection)} {inspection.bits}-bit",
        f"{inspection.width}x{inspection.height}",
        str(inspection.frames),
        f"{inspection.rate:g}" if inspection.rate else "-",
        inspection.timecode or "-",
        inspection.levels,
        f"{inspection.clipped_share:.1%}",
        "-" if inspection.median_stops is None else f"{inspection.median_stops:+.1f}",
    )


def _print_remarks(inspections: list["Inspection"]) -> None:
    """Print each remark once, after the numbers of the table rows that it applies to.

    The remarks are each input's colour space, its advice for hosts and its grey card.
    """
    rows_by_remark: dict[str, list[str]] = defaultdict(list)
    for number, inspection in enumerate(inspections, 1):
        remarks = [_describe_space(inspection), *_host_advice(inspection)]
        remarks += [text for _, text in _grey_card_lines(inspection)]
        for remark in remarks:
            rows_by_remark[remark].append(str(number))
    for remark, numbers in rows_by_remark.items():
        rows = "All" if len(numbers) == len(inspections) else "#" + ", ".join(numbers)
        print(f"{rows}: {printable(remark)}")


def print_table(inspections: list["Inspection"]) -> None:
    """Print a table with a row for each input, and then the advice for them all."""
    rows: list[tuple[str, ...]] = [_COLUMN_HEADINGS]
    rows += [_table_row(number, inspection) for number, inspection in enumerate(inspections, 1)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = [cell.ljust(width) for cell, width in zip(row, widths, strict=True)]
        print("  ".join(cells).rstrip())
    print("\nThe median is in stops from 18% grey.")
    _print_remarks(inspections)
