"""Which colour space an input is in, and at which range. Every command uses this one answer."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import PyOpenColorIO as ocio

from ... import transforms
from ...config import lookup, names, signal_kinds
from ...config.signal_kinds import SignalKind
from ...errors import NLogError, prefix_errors
from ...recipe import stages
from ...science import curve
from ..picture import Picture
from ..reading import provenance
from ..reading.inputs import Input
from ..source import MediaInfo
from . import stated_space
from .weak_evidence import weak_evidence_warning

_NO_SIGNAL_REACHES = 1.5


@dataclass(frozen=True)
class DetectedSpace:
    name: str  # One that `--from` takes.
    reason: str
    kind: SignalKind
    range: str
    set_by_user: bool
    warnings: tuple[str, ...]

    @property
    def is_display_referred(self) -> bool:
        return self.kind in signal_kinds.DISPLAY_KINDS

    @property
    def is_nlog(self) -> bool:
        """Whether its codes are on N-Log's curve."""
        return stages.is_nlog(self.name) or self.name.endswith(names.NLOG_PICTURE_CONTROL)

    def to_scene(self) -> transforms.ColourFunction:
        """Signal to linear N-Gamut. Of a finished picture, that is the display's light."""
        if stages.is_nlog(self.name):
            return curve.decode
        return transforms.as_function(
            stages.conversion(self.name, names.N_GAMUT), stated_space.bundled_config()
        )


def _claim(
    found: Input, facts: MediaInfo, picture: Picture, config: ocio.Config
) -> stated_space.SpaceEvidence:
    if claim := stated_space.space_from_metadata(facts, found.name, config):
        return claim
    pixels = picture.subsample(max(1, min(picture.size) // 200))
    if facts.is_float and np.percentile(pixels, 99.9) > _NO_SIGNAL_REACHES:
        raise stated_space.refuse_linear("its values pass 1")
    return stated_space.SpaceEvidence(
        names.NLOG, "nothing in it says otherwise", weak_evidence_warning(facts, found.name, pixels)
    )


def _range(found: Input, facts: MediaInfo, kind: SignalKind) -> str:
    """A log's stored code is its code, whatever the tag says. Players obey a picture's tag."""
    if facts.is_clip and kind in signal_kinds.DISPLAY_KINDS:
        return facts.tags.range or ("legal" if facts.matrix else "full")
    mark = provenance.read_provenance(found.files[0]) if facts.tags.converted_to else None
    return "legal" if mark and mark.legal else "full"


def detect_space(
    found: Input,
    facts: MediaInfo,
    picture: Picture,
    declared: str | None = None,
    range: str | None = None,
    config: ocio.Config | None = None,
) -> DetectedSpace:
    """`declared` and `range` are the user's `--from` and `--range`, which always win."""
    config = config or stated_space.bundled_config()
    with prefix_errors(found.path):
        if declared is None:
            claim = _claim(found, facts, picture, config)
        else:
            claim = stated_space.SpaceEvidence(
                lookup.find_space(config, declared).getName(), "--from says so"
            )
            with suppress(NLogError):
                if (
                    own := stated_space.space_from_metadata(facts, found.name, config)
                ) and own.space != claim.space:
                    claim = claim._replace(reason=f"{claim.reason}, though {own.reason}")
    owner = config if config.getColorSpace(claim.space) else stated_space.bundled_config()
    kind = signal_kinds.kind_of(owner, owner.getColorSpace(claim.space))
    range, doubts = range or _range(found, facts, kind), (claim.doubt,) * bool(claim.doubt)
    return DetectedSpace(claim.space, claim.reason, kind, range, declared is not None, doubts)
