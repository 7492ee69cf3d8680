"""Which colour space an input is in, and at which range. Every command uses this one answer."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import PyOpenColorIO as ocio

from ... import transforms
from ...config import kinds, lookup, names
from ...config.kinds import Kind
from ...errors import NLogError, about
from ...recipe import stages
from ...science import curve
from ..picture import Picture
from ..reading import marks
from ..reading.inputs import Input
from ..source import Facts
from . import claims
from .doubts import doubt

_NO_SIGNAL_REACHES = 1.5


@dataclass(frozen=True)
class Space:
    name: str  # One that `--from` takes.
    reason: str
    kind: Kind
    range: str
    declared: bool
    doubts: tuple[str, ...]

    @property
    def is_finished(self) -> bool:
        return self.kind in kinds.PICTURES

    @property
    def is_nlog(self) -> bool:
        """Whether its codes are on N-Log's curve."""
        return stages.is_nlog(self.name) or self.name.endswith(names.NLOG_PICTURE_CONTROL)

    def to_scene(self) -> transforms.Function:
        """Signal to linear N-Gamut. Of a finished picture, that is the display's light."""
        if stages.is_nlog(self.name):
            return curve.decode
        return transforms.function(stages.conversion(self.name, names.N_GAMUT), claims.our_config())


def _claim(found: Input, facts: Facts, picture: Picture, config: ocio.Config) -> claims.Claim:
    if claim := claims.sure(facts, found.name, config):
        return claim
    pixels = picture.sparse(max(1, min(picture.size) // 200))
    if facts.is_float and np.percentile(pixels, 99.9) > _NO_SIGNAL_REACHES:
        raise claims.refuse_linear("its values pass 1")
    return claims.Claim(
        names.NLOG, "nothing in it says otherwise", doubt(facts, found.name, pixels)
    )


def _range(found: Input, facts: Facts, kind: Kind) -> str:
    """A log's stored code is its code, whatever the tag says. Players obey a picture's tag."""
    if facts.is_clip and kind in kinds.PICTURES:
        return facts.tags.range or ("legal" if facts.matrix else "full")
    mark = marks.of_file(found.files[0]) if facts.tags.converted else None
    return "legal" if mark and mark.legal else "full"


def decide(
    found: Input,
    facts: Facts,
    picture: Picture,
    declared: str | None = None,
    range: str | None = None,
    config: ocio.Config | None = None,
) -> Space:
    """`declared` and `range` are the user's `--from` and `--range`, which always win."""
    config = config or claims.our_config()
    with about(found.path):
        if declared is None:
            claim = _claim(found, facts, picture, config)
        else:
            claim = claims.Claim(lookup.find_space(config, declared).getName(), "--from says so")
            with suppress(NLogError):
                if (own := claims.sure(facts, found.name, config)) and own.space != claim.space:
                    claim = claim._replace(reason=f"{claim.reason}, though {own.reason}")
    owner = config if config.getColorSpace(claim.space) else claims.our_config()
    kind = kinds.kind_of(owner, owner.getColorSpace(claim.space))
    range, doubts = range or _range(found, facts, kind), (claim.doubt,) * bool(claim.doubt)
    return Space(claim.space, claim.reason, kind, range, declared is not None, doubts)
