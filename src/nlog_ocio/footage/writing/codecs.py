"""The codecs in which a movie can be written, and their encoder settings."""

from dataclasses import dataclass, field

from ...errors import NLogError


@dataclass(frozen=True, kw_only=True)
class Codec:
    """An FFmpeg encoder, its settings, and what it can hold."""

    encoder: str
    subsampling: str  # "420", "422" or "444".
    options: dict[str, str] = field(default_factory=dict)
    fits_in_mp4: bool = False
    sdr_bits: int = 10  # The bit depth of an SDR picture. HDR and log always get 10 bits.
    fourcc: str | None = None  # Replaces the container's default tag for the codec.
    thread_type: str = "AUTO"
    supports_interlacing: bool = False
    supports_alpha: bool = False
    alpha_variant: "Codec | None" = None  # Is used instead for footage that has alpha.


_PRORES_4444 = Codec(
    encoder="prores_ks",
    subsampling="444",
    options={"profile": "4444", "vendor": "apl0"},
    supports_interlacing=True,
    supports_alpha=True,
)
# The short look-ahead and the few threads keep UHD within the memory that the manual states.
CODECS = {
    "h264": Codec(
        encoder="libx264",
        subsampling="420",
        options={"preset": "faster", "crf": "16", "x264-params": "rc-lookahead=10:aq-mode=3"},
        fits_in_mp4=True,
        sdr_bits=8,
        supports_interlacing=True,
    ),
    "h265": Codec(
        encoder="libx265",
        subsampling="420",
        options={
            "preset": "superfast",
            "crf": "18",
            "x265-params": "log-level=none:rc-lookahead=1:bframes=0:frame-threads=1",
        },
        fits_in_mp4=True,
        fourcc="hvc1",  # Apple's players refuse the default, which is hev1.
    ),
    "prores": Codec(
        encoder="prores_ks",
        subsampling="422",
        options={"profile": "hq", "vendor": "apl0"},
        supports_interlacing=True,
        alpha_variant=_PRORES_4444,
    ),
    "dnxhr": Codec(
        encoder="dnxhd",
        subsampling="422",
        options={"profile": "dnxhr_hqx"},
        thread_type="SLICE",
    ),
}
_ALIASES = {"hevc": "h265", "avc": "h264", "dnxhd": "dnxhr", "libx264": "h264", "libx265": "h265"}


def _default_codec_name(suffix: str, is_sdr: bool) -> str:
    if suffix == ".mov":
        return "prores"
    if is_sdr:
        return "h264"
    return "h265"  # HDR and log need 10 bits, which few players support in H.264.


def choose_codec(name: str | None, suffix: str, is_sdr: bool) -> Codec:
    """Return the codec that `--codec` names, or the default for the container and the picture.

    The default is ProRes for a .mov. For an .mp4 it is H.264 if the picture is SDR, and otherwise
    H.265. Raises `NLogError` if the name is unknown, or if an .mp4 cannot hold the codec.
    """
    key = (name or _default_codec_name(suffix, is_sdr)).lower().replace(".", "")
    codec = CODECS.get(_ALIASES.get(key, key))
    if codec is None:
        raise NLogError(f"--codec {name} is not known. Choose one of {', '.join(CODECS)}.")
    if suffix == ".mp4" and not codec.fits_in_mp4:
        raise NLogError(f"An .mp4 cannot hold --codec {name}. End --out with .mov instead.")
    return codec
