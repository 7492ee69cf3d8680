"""The codecs that a movie can be written in, and their settings."""

from dataclasses import dataclass, field

from ...errors import NLogError


@dataclass(frozen=True)
class Codec:
    encoder: str
    layout: str
    options: dict[str, str] = field(default_factory=dict)
    in_mp4: bool = False
    has_8_bits: bool = False
    tag: str | None = None
    threads: str = "AUTO"
    has_fields: bool = False
    has_alpha: bool = False
    with_alpha: "Codec | None" = None  # What stands in for it where there is alpha.


_PRORES_4444 = Codec(
    "prores_ks", "444", {"profile": "4444", "vendor": "apl0"}, has_fields=True, has_alpha=True
)
# The short look-ahead and the few threads keep UHD within the memory that the manual states.
CODECS = {
    "h264": Codec(
        "libx264",
        "420",
        {"preset": "faster", "crf": "16", "x264-params": "rc-lookahead=10:aq-mode=3"},
        in_mp4=True,
        has_8_bits=True,
        has_fields=True,
    ),
    "h265": Codec(
        "libx265",
        "420",
        {
            "preset": "superfast",
            "crf": "18",
            "x265-params": "log-level=none:rc-lookahead=1:bframes=0:frame-threads=1",
        },
        in_mp4=True,
        tag="hvc1",  # The one that Apple's players take.
    ),
    "prores": Codec(
        "prores_ks",
        "422",
        {"profile": "hq", "vendor": "apl0"},
        has_fields=True,
        with_alpha=_PRORES_4444,
    ),
    "dnxhr": Codec("dnxhd", "422", {"profile": "dnxhr_hqx"}, threads="SLICE"),
}
_SPELLINGS = {"hevc": "h265", "avc": "h264", "dnxhd": "dnxhr", "libx264": "h264", "libx265": "h265"}


def choose(name: str | None, suffix: str, sdr: bool) -> Codec:
    """By default ProRes in a .mov; in an .mp4, H.264 for SDR and H.265 for what needs 10 bits."""
    default = "prores" if suffix == ".mov" else "h264" if sdr else "h265"
    key = (name or default).lower().replace(".", "")
    codec = CODECS.get(_SPELLINGS.get(key, key))
    if codec is None:
        raise NLogError(f"--codec {name}: choose from {', '.join(CODECS)}")
    if suffix == ".mp4" and not codec.in_mp4:
        raise NLogError(f"--codec {name} does not go in an .mp4; end the name in .mov")
    return codec
