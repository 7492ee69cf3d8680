"""Detect an input's colour space and range. Every command uses this one answer."""

from dataclasses import dataclass

import numpy as np
import PyOpenColorIO as ocio

from ... import transforms
from ...config import lookup, names, signal_kinds
from ...config.signal_kinds import SignalKind
from ...errors import NLogError, prefix_errors
from ...recipe import stages
from ...science import curve
from ...science.curve import Floats
from ..picture import Picture
from ..reading import provenance
from ..reading.inputs import Input
from ..source import MediaInfo
from . import frame_sample, levels, stated_space
from .conflicts import conflict_warning
from .levels import NikonLog
from .stated_space import SpaceEvidence
from .weak_evidence import weak_evidence_warning

# No log or display signal reaches this value, so a float picture that does holds linear light.
_MAX_ENCODED_VALUE = 1.5
# Detection looks at about this many pixels.
_PIXEL_COUNT = 70_000
# These are reported as legal range even when a recorder has stored full range in them.
_CODECS_WITHOUT_RANGE_TAG = ("prores", "dnxhd")


@dataclass(frozen=True)
class DetectedSpace:
    """The colour space and range in which an input is read.

    Attributes:
        name: The colour space's name, which `--from` accepts.
        reason: Why it was chosen, as a clause for a report.
        kind: What kind of signal it holds.
        range: "full" or "legal".
        set_by_user: Whether the colour space came from `--from`.
        warnings: Reasons to think that the input is read wrongly, without the file's name.
        stated_range: The range that the user or a reliable tag states, if either does. For log
            footage, a tag is evidence and does not set `range`. This is "legal" whenever `range`
            is. Otherwise the tag comes first, so it can be "legal" despite `--range full`.
    """

    name: str
    reason: str
    kind: SignalKind
    range: str
    set_by_user: bool
    warnings: tuple[str, ...]
    stated_range: str | None = None

    @property
    def is_display_referred(self) -> bool:
        """Whether the input is a finished picture."""
        return self.kind in signal_kinds.DISPLAY_KINDS

    @property
    def is_nlog(self) -> bool:
        """Whether its code values follow the N-Log curve, with any primaries."""
        return stages.has_nlog_curve(self.name)

    @property
    def nikon_log(self) -> NikonLog | None:
        """Which of Nikon's log curves it uses, or None if it uses neither."""
        if self.is_nlog:
            return levels.NLOG
        if self.name == names.LOG3G10:
            return levels.LOG3G10
        return None

    def to_scene(self) -> transforms.ColourFunction:
        """Return a function from (..., 3) signal to linear N-Gamut.

        For a finished picture, the result is the light of the display and not of the scene.
        """
        if stages.is_nlog(self.name):
            return curve.decode
        conversion = stages.conversion(self.name, names.N_GAMUT)
        return transforms.as_function(conversion, stated_space.bundled_config())


def _file_name(input: Input) -> str:
    """Return the input's name and extension. That of an image sequence has no frame number."""
    return input.name + input.path.suffix


def _exceeds_encoded_values(signal: Floats) -> bool:
    """Return whether more than a few stray values are too high for any log or display signal."""
    outliers_allowed = signal.size * levels.OUTLIER_PERCENT / 100
    return bool(np.count_nonzero(signal > _MAX_ENCODED_VALUE) > outliers_allowed)


def _space_from_file(
    input: Input, info: MediaInfo, picture: Picture, config: ocio.Config
) -> tuple[SpaceEvidence, str | None]:
    """Return the colour space that the file states, or else N-Log, and any evidence against it.

    The second value is a warning, or None. Raises `NLogError` as `space_from_metadata` does, and
    also if a float picture that states nothing has values that only linear light reaches.
    """
    stated = stated_space.space_from_metadata(info, _file_name(input), config)
    if stated:
        return stated, conflict_warning(stated, info, _file_name(input), picture)
    pixels = frame_sample.sample_pixels(picture, _PIXEL_COUNT) / curve.CODE_MAX
    if info.is_float and _exceeds_encoded_values(pixels):
        raise stated_space.unknown_primaries_error("it has values far above 1")
    assumed = SpaceEvidence(names.NLOG, "the file states no other colour space")
    return assumed, weak_evidence_warning(info, _file_name(input), pixels)


def _space_from_user(
    user_space: str, input: Input, info: MediaInfo, config: ocio.Config
) -> SpaceEvidence:
    """Return the colour space of `--from`. The reason says if the file states another."""
    space = lookup.find_space(config, user_space).getName()
    reason = "--from names it"
    try:
        stated = stated_space.space_from_metadata(info, _file_name(input), config)
    except NLogError:
        # Each of these errors asks for `--from`, which has been given.
        stated = None
    if stated and stated.space != space:
        reason += f", although {stated.reason}"
    return SpaceEvidence(space, reason)


def _default_range(input: Input, info: MediaInfo, kind: SignalKind) -> str:
    """Return the range to read at when `--range` is not given.

    A finished clip follows its range tag, as it does in a player. Log footage is full range
    whatever its tag says, unless we wrote it as legal range ourselves.

    A finished clip with no tag is legal range if it is YCbCr, and full range if it is RGB. Stills
    and linear footage follow the same rule as log footage.
    """
    if info.is_clip and kind in signal_kinds.DISPLAY_KINDS:
        if info.tags.range:
            return info.tags.range
        return "legal" if info.matrix else "full"
    if info.tags.converted_to:
        origin = provenance.read_provenance(input.files[0])
        if origin and origin.legal:
            return "legal"
    return "full"


def _reliable_range_tag(info: MediaInfo) -> str | None:
    """Return the file's range tag, unless it is only what a decoder assumes.

    "legal" becomes None for ProRes, for DNxHR and for any file with no matrix tag.
    """
    if info.tags.range != "legal":
        return info.tags.range
    # An H.265 clip that has no colour tags at all is reported as legal range too.
    if info.codec in _CODECS_WITHOUT_RANGE_TAG or info.tags.matrix is None:
        return None
    return "legal"


def _signal_kind(space: str, config: ocio.Config) -> SignalKind:
    """Return the kind of a colour space of this config, or else of the bundled config."""
    if not config.getColorSpace(space):
        config = stated_space.bundled_config()
    return signal_kinds.kind_of(config, config.getColorSpace(space))


def detect_space(
    input: Input,
    info: MediaInfo,
    picture: Picture,
    user_space: str | None = None,
    user_range: str | None = None,
    config: ocio.Config | None = None,
) -> DetectedSpace:
    """Detect an input's colour space and range from its metadata, its name and one frame.

    `user_space` and `user_range` are `--from` and `--range`, which always win. Names are looked up
    in `config`, which is the bundled config by default.

    Raises:
        NLogError: The input is in a colour space that cannot be identified.
    """
    config = config or stated_space.bundled_config()
    with prefix_errors(input.path):
        if user_space is None:
            evidence, conflict = _space_from_file(input, info, picture, config)
        else:
            evidence = _space_from_user(user_space, input, info, config)
            conflict = None
    kind = _signal_kind(evidence.space, config)
    read_as = user_range or _default_range(input, info, kind)
    stated_range = "legal" if read_as == "legal" else _reliable_range_tag(info) or user_range
    return DetectedSpace(
        name=evidence.space,
        reason=evidence.reason,
        kind=kind,
        range=read_as,
        set_by_user=user_space is not None,
        warnings=(*filter(None, (evidence.warning, conflict)), *info.warnings),
        stated_range=stated_range,
    )
