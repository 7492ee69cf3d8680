"""`nlog-ocio chart` and `nlog-ocio diagnose`: prove that a host, or a LUT, decodes N-Log."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import PyOpenColorIO as ocio

from .. import files, transforms
from ..baking.measure import LANDMARKS
from ..chart import faults, image, layout
from ..chart.explain import Examiner, Explanation, known_spaces
from ..chart.faults import Finding
from ..config import lookup, names
from ..errors import NLogError
from ..lut.read import is_lut, read_lut
from ..science import curve
from ..science.curve import Floats
from ..transforms import relative_error


@dataclass(frozen=True)
class DisplayReport:
    """What a LUT from N-Log to a display does to greys."""

    landmarks: dict[str, list[float]]
    shadows_clip_at: int | None  # The highest code that gives the darkest output.
    highlights_clip_at: int | None  # The lowest code that gives the brightest output.
    tint: float  # The widest spread between channels on a grey...
    tint_at: int  # ...and its code.


@dataclass(frozen=True)
class Diagnosis:
    path: Path
    kind: str  # "image", "lut" or "display-lut".
    space: str | None
    findings: tuple[Finding, ...] = ()
    remarks: tuple[str, ...] = ()
    error: float | None = None  # The worst patch, relative to its largest channel or 0.01.
    display: DisplayReport | None = None


def write_chart(
    out: files.StrPath, *, width: int = image.DEFAULT_WIDTH, force: bool = False
) -> None:
    """Write the test chart as a 16-bit TIFF or PNG, or a 10-bit DPX."""
    files.write_all({Path(out): image.render_chart(out, width)}, force)


def _likeness(measured: Floats) -> float:
    """How well the chart's order of brightness survives, on greys and on all patches: up to 1."""
    from scipy.stats import rankdata

    def agreement(first: Floats, second: Floats) -> float:
        if np.ptp(second) == 0:
            return 0.0
        return float(np.corrcoef(rankdata(first), rankdata(second))[0, 1])

    signal = layout.signals()
    neutral = np.ptp(signal, axis=1) == 0
    on_greys = agreement(signal[neutral, 1], measured[neutral].mean(axis=1))
    return min(on_greys, agreement(signal.ravel(), measured.ravel()) + 0.15)


def _verdict(
    path: Path, kind: str, examiner: Examiner, measured: Floats, best: Explanation, *remarks: str
) -> Diagnosis:
    errors = relative_error(examiner.to_aces(measured).astype(np.float64), examiner.expected())
    errors = np.nan_to_num(errors, nan=1e30, posinf=1e30)
    worst, findings = float(errors.max()), best.findings
    if not best.fits:
        findings = (faults.unexplained(worst, layout.patches()[errors.argmax()].codes),)
    if kind == "image" and faults.BY_1024 in findings:
        # Common video decoders do this, and offer no setting for it. In a LUT it is a mistake.
        findings = tuple(finding for finding in findings if finding != faults.BY_1024)
        remarks += (faults.BY_1024.message,)
    if best.fits and best.bradford:
        remarks += (
            "The white was adapted by Bradford, where our default is CAT02. Both are sound; "
            "nlog-ocio build --cat bradford matches it.",
        )
    return Diagnosis(path, kind, examiner.space, findings, remarks, worst)


def _diagnose_image(path: Path, config: ocio.Config, space: str) -> Diagnosis:
    measured = max(map(image.patch_values, image.framings(image.read_image(path))), key=_likeness)
    likeness = _likeness(measured)
    if likeness > 0.6:
        examiner = Examiner(config, space, layout.signals())
        best = examiner.explain(measured)
        if best.fits or likeness > 0.85:
            return _verdict(path, "image", examiner, measured, best)
    raise NLogError(f"{path}: not the chart, or it is cropped or flipped; see nlog-ocio chart")


def _display_report(lut: transforms.ColourFunction) -> DisplayReport:
    ramp = lut(transforms.greys(np.linspace(0, 1, curve.CODE_MAX + 1)))
    level, spread = ramp.mean(axis=1), np.ptp(ramp, axis=1)
    flat = 0.1 / curve.CODE_MAX
    dark = int(np.argmax(np.abs(level - level[0]) > flat)) - 1
    bright = curve.CODE_MAX + 1 - int(np.argmax(np.abs(level[::-1] - level[-1]) > flat))
    landmarks = lut(transforms.greys(curve.encode(list(LANDMARKS.values()))))
    return DisplayReport(
        dict(zip(LANDMARKS, landmarks.tolist(), strict=True)),
        dark if dark > 2 else None,
        bright if bright < curve.CODE_MAX - 2 else None,
        float(spread.max()),
        int(spread.argmax()),
    )


def _renders(lut: transforms.ColourFunction) -> bool:
    """Whether greys stay within a display's range, and are not proportional to light.

    Neither depends on the LUT's exposure, and light is reckoned for each reading of the levels.
    """
    signal = np.linspace(0, 1, 33)  # The nodes of the usual cubes.
    outputs = lut(transforms.greys(signal))
    if not (outputs.min() > -0.15 and outputs.max() < 1.15 and np.ptp(outputs) > 0):
        return False
    level = outputs[:, 1]
    for reading in (signal, curve.stretch(signal), curve.squeeze(signal)):
        linear = curve.decode(reading)
        usable = (linear > 0.01) & (level < 0.95 * level.max())
        gains = level[usable] / linear[usable]
        if usable.sum() > 2 and np.ptp(gains) < 0.05 * gains.mean():
            return False
    return True


def _on_nodes(signal: Floats, steps: ocio.GroupTransform) -> Floats:
    """The chart moved to a table's nearest nodes, where interpolation hides no small fault."""
    size = 0
    if len(steps) and isinstance(steps[0], ocio.Lut3DTransform):
        size = steps[0].getGridSize()
    elif len(steps) and isinstance(steps[0], ocio.Lut1DTransform):
        size = 0 if steps[0].getInputHalfDomain() else steps[0].getLength()
    return np.rint(signal * (size - 1)) / (size - 1) if size >= 9 else signal


def _diagnose_lut(path: Path, config: ocio.Config, space: str | None) -> Diagnosis:
    steps = read_lut(path)
    with transforms.ocio_errors_as_messages(path):
        lut = transforms.as_function(steps)
        is_curve = not transforms.processor(steps).hasChannelCrosstalk()
    if space and config.getColorSpace(space).getEncoding().endswith("video"):
        return Diagnosis(path, "display-lut", space, display=_display_report(lut))
    remarks = []
    if is_curve and space is None:
        remarks.append(f'A 1D LUT holds no matrix, so it is compared with "{names.N_GAMUT}".')
    signal = _on_nodes(layout.signals(), steps)
    measured = np.nan_to_num(lut(signal)).astype(np.float64)
    examiner = Examiner(config, space or (names.N_GAMUT if is_curve else names.ACES), signal)
    best = examiner.explain(measured)
    if space is None and (best.on_display if best.fits else _renders(lut)):
        guess = "Taken for a display LUT. If it gives log or linear values, pass --space."
        return Diagnosis(path, "display-lut", None, remarks=(guess,), display=_display_report(lut))
    return _verdict(path, "lut", examiner, measured, best, *remarks)


def diagnose(path: files.StrPath, space: str | None = None) -> Diagnosis:
    """Audit the chart as a host exported it, or an N-Log LUT. `space` defaults to ACES2065-1."""
    config = known_spaces()
    if space is not None:
        found = lookup.find_space(config, space)
        if found.isData():
            raise NLogError(f'--space "{space}" holds no colour; name the space of the export')
        space = found.getName()
    if is_lut(path):
        return _diagnose_lut(Path(path), config, space)
    return _diagnose_image(Path(path), config, space or names.ACES)
