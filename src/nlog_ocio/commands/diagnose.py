"""`nlog-ocio chart` and `nlog-ocio diagnose`: check that a host or a LUT decodes N-Log properly."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import PyOpenColorIO as ocio

from .. import files, transforms
from ..chart import faults, image, layout, lut_checks
from ..chart.explain import Examiner
from ..chart.faults import Finding
from ..chart.hypothesis import Hypothesis
from ..chart.lut_checks import DisplayReport
from ..config import lookup, names
from ..config.assemble import config_for_commands
from ..errors import NLogError
from ..lut.read import is_lut, read_lut
from ..science.curve import Floats

# An image must be at least this like the chart to be examined at all.
_MIN_LIKENESS = 0.6
# If no known fault explains it, it must be at least this like the chart to count as the chart.
_MIN_LIKENESS_IF_UNEXPLAINED = 0.85
_LARGEST_REPORTED_ERROR = 1e30  # JSON has no infinity.


@dataclass(frozen=True)
class Diagnosis:
    """The result of `diagnose`.

    Attributes:
        path: The file that was examined.
        kind: "image", "lut", or "display-lut" for a LUT that gives a finished picture.
        space: The colour space that the file was compared with. It is None for a display LUT,
            unless one was given.
        findings: The faults. There are none if the file is correct.
        remarks: Sentences about differences that are not faults, and about assumptions.
        error: The worst patch's error from a correct decode, as a fraction of its largest channel
            or of 0.01, whichever is larger. It is None for a display LUT.
        display: For a display LUT, what it does to greys. Otherwise it is None.
    """

    path: Path
    kind: str
    space: str | None
    findings: tuple[Finding, ...] = ()
    remarks: tuple[str, ...] = ()
    error: float | None = None
    display: DisplayReport | None = None


def write_chart(
    out: files.StrPath, *, width: int = image.DEFAULT_WIDTH, force: bool = False
) -> None:
    """Write the N-Log test chart, at full range, for use with `diagnose`.

    Args:
        out: The file to write: `.tif`, `.tiff` or `.png` for 16 bits, or `.dpx` for 10 bits.
        width: The width in pixels, an even number from 320 to 8192. The chart is 16:9.
        force: Whether to overwrite a file that nlog-ocio did not generate.

    Raises:
        NLogError: If the extension or the width is not allowed, or the file cannot be written.
    """
    files.write_all({Path(out): image.render_chart(out, width)}, force)


def diagnose(path: files.StrPath, space: str | None = None) -> Diagnosis:
    """Find the faults in a test chart that a host exported, or in a LUT that takes N-Log.

    Args:
        path: An image of the chart from `write_chart` as the host exported it, or a LUT file.
        space: The colour space that the image, or the LUT's output, should be in. The default is
            ACES2065-1, or Linear N-Gamut for a 1D LUT. Without it, a LUT that gives a finished
            picture is recognised as such, and is described instead of judged. So is any LUT if
            `space` has a video encoding, as a display's does.

    Returns:
        A `Diagnosis`. Its `findings` are empty if the file is correct, and otherwise each has a
        `code`, a `message`, a `cure`, a `space` and `figures`. `error` is the worst patch's
        relative error, and `remarks` are harmless differences. `path`, `kind` and `space` say what
        was examined, and `display` describes a display LUT.

    Raises:
        NLogError: If the file cannot be read, the image is not the test chart, or `space` is not a
            known colour space.
    """
    config = config_for_commands()
    if space is not None:
        space = _resolve_space(config, space)
    if is_lut(path):
        return _diagnose_lut(Path(path), config, space)
    return _diagnose_image(Path(path), config, space or names.ACES)


def _resolve_space(config: ocio.Config, name: str) -> str:
    """Return the full name of the colour space that `--space` names. A data space is refused."""
    space = lookup.find_space(config, name)
    if space.isData():
        raise NLogError(
            f'--space "{name}": This is a data space, which has no colours to compare. Give the '
            "colour space that the file was exported in."
        )
    return space.getName()


def _diagnose_image(path: Path, config: ocio.Config, space: str) -> Diagnosis:
    """Compare an exported chart with a correct decode to `space`.

    Raises `NLogError` if the image is too unlike the chart. More likeness is required when no known
    fault explains the image.
    """
    measured = image.measure_patches(image.read_image(path))
    likeness = image.chart_likeness(measured)
    if likeness > _MIN_LIKENESS:
        examiner = Examiner(config, space, layout.signals())
        best = examiner.explain(measured)
        if best.fits or likeness > _MIN_LIKENESS_IF_UNEXPLAINED:
            return _summarise(path, "image", examiner, measured, best)
    raise NLogError(
        f"{path}: This image is not the test chart, or the chart has been cropped or flipped. "
        "Write the chart with nlog-ocio chart, and export the whole of it from your host."
    )


def _diagnose_lut(path: Path, config: ocio.Config, space: str | None) -> Diagnosis:
    """Compare a LUT with a correct decode to `space`, or only describe it if it is a display LUT.

    It is a display LUT if `space` has a video encoding, or if `space` is None and the LUT appears
    to give a finished picture. Otherwise None means ACES2065-1, or Linear N-Gamut for a LUT that
    does not mix channels.
    """
    steps = read_lut(path)
    with transforms.ocio_errors_as_messages(path):
        lut = transforms.as_function(steps)
        is_1d = not transforms.processor(steps).hasChannelCrosstalk()
    if space is not None and config.getColorSpace(space).getEncoding().endswith("video"):
        return Diagnosis(path, "display-lut", space, display=lut_checks.report_on_display_lut(lut))

    expected_space = space or names.ACES
    remarks: tuple[str, ...] = ()
    if space is None and is_1d:
        expected_space = names.N_GAMUT
        remarks = (
            f'A 1D LUT cannot hold a matrix, so its output was compared with "{names.N_GAMUT}".',
        )
    signal = lut_checks.snap_to_nodes(layout.signals(), steps)
    measured = np.nan_to_num(lut(signal)).astype(np.float64)
    examiner = Examiner(config, expected_space, signal)
    best = examiner.explain(measured)

    if space is None and _is_display_lut(lut, best):
        remarks = (
            "This LUT appears to give a finished picture. If it gives log or linear values "
            "instead, name their colour space with --space.",
        )
        report = lut_checks.report_on_display_lut(lut)
        return Diagnosis(path, "display-lut", None, remarks=remarks, display=report)
    return _summarise(path, "lut", examiner, measured, best, remarks)


def _is_display_lut(lut: transforms.ColourFunction, best: Hypothesis) -> bool:
    """Return whether a LUT gives a finished picture.

    `best` is the hypothesis that comes closest to the LUT's output. It decides if it fits, and
    otherwise the LUT's own response does.
    """
    if best.fits:
        return best.is_display_referred
    return lut_checks.looks_like_display_lut(lut)


def _summarise(
    path: Path,
    kind: str,
    examiner: Examiner,
    measured: Floats,
    best: Hypothesis,
    remarks: tuple[str, ...] = (),
) -> Diagnosis:
    """Turn the best hypothesis into the findings and the remarks that the user sees.

    `measured` is the (patches, 3) RGB of the chart. If `best` does not fit it, the only finding is
    that the error is unexplained. Dividing code values by 1024 is a fault in a LUT, but only a
    remark for an image.
    """
    errors = np.nan_to_num(
        examiner.errors_from_correct(measured),
        nan=_LARGEST_REPORTED_ERROR,
        posinf=_LARGEST_REPORTED_ERROR,
    )
    worst_error = float(errors.max())
    if not best.fits:
        worst_patch = layout.patches()[errors.argmax()]
        unexplained = faults.unexplained(worst_error, worst_patch.codes)
        return Diagnosis(path, kind, examiner.space, (unexplained,), remarks, worst_error)

    findings = best.findings
    if kind == "image" and faults.DIVIDED_BY_1024 in findings:
        # Common video decoders do this, and have no setting for it. Only in a LUT is it a mistake.
        findings = tuple(finding for finding in findings if finding != faults.DIVIDED_BY_1024)
        remarks += (faults.DIVIDED_BY_1024.message,)
    if best.uses_bradford:
        remarks += (
            "The white point was adapted with Bradford, while nlog-ocio uses CAT02 by default. "
            "Both methods are valid. To make our files match, run nlog-ocio build --cat bradford.",
        )
    return Diagnosis(path, kind, examiner.space, findings, remarks, worst_error)
