"""Build OCIO transforms, and run them on numpy arrays."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
import PyOpenColorIO as ocio
from numpy.typing import ArrayLike

from .errors import NLogError, as_sentence
from .science import curve
from .science.curve import Floats

# A function from colours, (..., 3), to colours of the same shape.
ColourFunction = Callable[[ArrayLike], Floats]
OCIO_ERRORS = (ocio.Exception, ocio.ExceptionMissingFile)

_OVERRIDE_VARIABLES = (
    ocio.OCIO_ACTIVE_DISPLAYS_ENVVAR,
    ocio.OCIO_ACTIVE_VIEWS_ENVVAR,
    ocio.OCIO_INACTIVE_COLORSPACES_ENVVAR,
    ocio.OCIO_OPTIMIZATION_FLAGS_ENVVAR,
)
_ENVIRONMENT_LOCK = threading.RLock()
_MIN_PIXELS_PER_THREAD = 15_000
# Errors in colours darker than this are measured against it, so that black does not divide by 0.
_MIN_ERROR_SCALE = 0.01


@contextmanager
def without_ocio_overrides() -> Iterator[None]:
    """Hide the environment variables with which a studio overrides every config and processor.

    OCIO reads them when it makes a config or optimises a processor, and has no way to opt out.
    A config's context variables stay visible.

    The variables are removed for the whole process until the block ends, and another thread that
    enters this block waits until then.
    """
    with _ENVIRONMENT_LOCK:
        hidden = {}
        for name in _OVERRIDE_VARIABLES:
            value = ocio.GetEnvVariable(name)
            if value:
                hidden[name] = value
                ocio.UnsetEnvVariable(name)
        try:
            yield
        finally:
            for name, value in hidden.items():
                ocio.SetEnvVariable(name, value)


@contextmanager
def ocio_errors_as_messages(subject: object) -> Iterator[None]:
    """Turn an OCIO exception raised inside into an `NLogError` about `subject`."""
    try:
        yield
    except OCIO_ERRORS as error:
        raise NLogError(
            f"{subject}: OpenColorIO reported a problem. {as_sentence(str(error))} "
            "Correct the config or LUT concerned, or choose another."
        ) from error


def group(*transforms: ocio.Transform) -> ocio.GroupTransform:
    """Join transforms in order. A forward group among them is replaced by its steps."""
    steps: list[ocio.Transform] = []
    for transform in transforms:
        if isinstance(transform, ocio.GroupTransform) and not is_inverse(transform):
            steps.extend(transform)
        else:
            steps.append(transform)
    return ocio.GroupTransform(steps)


def is_inverse(transform: ocio.Transform) -> bool:
    """Return whether a transform is set to run backwards."""
    return transform.getDirection() == ocio.TRANSFORM_DIR_INVERSE


def inverse(transform: ocio.Transform) -> ocio.GroupTransform:
    """Return the inverse of a transform, without changing the transform itself."""
    return ocio.GroupTransform([transform], ocio.TRANSFORM_DIR_INVERSE)


def builtin(style: str, invert: bool = False) -> ocio.BuiltinTransform:
    """Return OCIO's built-in transform of this name, or its inverse."""
    direction = ocio.TRANSFORM_DIR_INVERSE if invert else ocio.TRANSFORM_DIR_FORWARD
    return ocio.BuiltinTransform(style, direction)


def matrix(coefficients: ArrayLike, offset: ArrayLike = 0.0) -> ocio.MatrixTransform:
    """Return a transform that multiplies RGB by a (3, 3) matrix and then adds `offset`."""
    rgba_matrix = np.eye(4)
    rgba_matrix[:3, :3] = coefficients
    rgba_offset = np.zeros(4)
    rgba_offset[:3] = offset
    return ocio.MatrixTransform(rgba_matrix.ravel().tolist(), rgba_offset.tolist())


def rescale(zero: ArrayLike, one: ArrayLike) -> ocio.MatrixTransform:
    """Return a transform that sends 0 to `zero` and 1 to `one`, without clamping."""
    return matrix(np.eye(3) * np.subtract(one, zero), zero)


def normalise(low: ArrayLike, high: ArrayLike) -> ocio.MatrixTransform:
    """Return a transform that sends `low` to 0 and `high` to 1, without clamping."""
    span = np.subtract(high, low)
    # Subtracting from zero, unlike negating, never writes -0 into a file.
    return matrix(np.eye(3) / span, 0.0 - np.divide(low, span))


def squeeze() -> ocio.MatrixTransform:
    """Return a transform from full to legal range, which places 0 to 1 on code values 64 to 940."""
    return rescale(curve.squeeze(0.0), curve.squeeze(1.0))


def lut(values: ArrayLike) -> ocio.Transform:
    """Return a LUT for inputs from 0 to 1.

    `values` is (count,) or (count, 3) for a 1D LUT. For a 3D LUT it is (size, size, size, 3),
    indexed by red, green and blue, and the interpolation is tetrahedral.
    """
    table = np.asarray(values, dtype=np.float32)
    if table.ndim == 4:
        transform = ocio.Lut3DTransform()
        transform.setInterpolation(ocio.INTERP_TETRAHEDRAL)
    else:
        transform = ocio.Lut1DTransform()
        table = np.broadcast_to(table.reshape(len(table), -1), (len(table), 3))
    transform.setData(np.ascontiguousarray(table).ravel())
    return transform


@without_ocio_overrides()
def processor(transform: ocio.Transform, config: ocio.Config | None = None) -> ocio.Processor:
    """Return a transform's processor. `config` is needed if the transform names colour spaces.

    None stands for OCIO's raw config at the latest version. A config that is passed in has its
    processor cache cleared.
    """
    if config is None:
        config = ocio.Config.CreateRaw()
        config.upgradeToLatestVersion()
    # OCIO's processor cache tells LUTs apart by size and range only, not by content.
    config.clearProcessorCache()
    return config.getProcessor(transform)


@without_ocio_overrides()
def simplified(source: ocio.Processor) -> ocio.GroupTransform:
    """Return a processor's steps, with neighbouring matrices joined and nothing approximated."""
    return source.getOptimizedProcessor(ocio.OPTIMIZATION_LOSSLESS).createGroupTransform()


@without_ocio_overrides()
def cpu_processor(
    transform: ocio.Transform,
    config: ocio.Config | None = None,
    exact: bool = True,
    out: ocio.BitDepth = ocio.BIT_DEPTH_F32,
) -> ocio.CPUProcessor:
    """Return a CPU processor from float32 pixels to the bit depth `out`.

    With `exact`, OCIO does not use its faster, approximate powers and inverses.
    """
    flags = ocio.OPTIMIZATION_LOSSLESS if exact else ocio.OPTIMIZATION_DEFAULT
    return processor(transform, config).getOptimizedCPUProcessor(ocio.BIT_DEPTH_F32, out, flags)


def usable_cores() -> int:
    """Return how many cores this process may use. A render farm may allow only some of them."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _apply_in_place(cpu: ocio.CPUProcessor, pixels: Floats) -> None:
    """Run a processor on contiguous float32 pixels, (count, 3), with threads if there are many."""
    thread_count = min(usable_cores(), len(pixels) // _MIN_PIXELS_PER_THREAD)
    if thread_count < 2:
        if len(pixels):
            cpu.applyRGB(pixels)
        return

    finished = threading.Semaphore(0)

    def work(part: Floats) -> None:
        try:
            cpu.applyRGB(part)
        finally:
            finished.release()

    # These are plain threads because importing concurrent.futures would slow a small bake.
    own_part, *other_parts = np.array_split(pixels, thread_count)
    for part in other_parts:
        threading.Thread(target=work, args=[part]).start()
    cpu.applyRGB(own_part)
    # If Ctrl-C interrupts Thread.join(), Python 3.11 exits while the thread runs and OCIO aborts.
    # Waiting on a semaphore does not have that fault.
    for _ in other_parts:
        finished.acquire()


def as_function(
    transform: ocio.Transform, config: ocio.Config | None = None, exact: bool = True
) -> ColourFunction:
    """Return a function that applies a transform to colours, (..., 3), giving a float32 copy.

    `config` and `exact` are as in `cpu_processor`. Large arrays are shared out among threads.
    """
    cpu = cpu_processor(transform, config, exact)

    def apply(colours: ArrayLike) -> Floats:
        result = np.array(colours, dtype=np.float32, order="C")
        _apply_in_place(cpu, result.reshape(-1, 3))
        return result

    return apply


def greys(values: ArrayLike) -> Floats:
    """Return colours, (count, 3), that have each of the values in all three channels."""
    return np.repeat(np.asarray(values, dtype=np.float64).reshape(-1, 1), 3, axis=1)


def max_channel(colours: Floats) -> Floats:
    """Return the largest channel of each colour in (..., 3)."""
    # This is many times faster than numpy's max along so short an axis.
    return np.maximum(np.maximum(colours[..., 0], colours[..., 1]), colours[..., 2])


def relative_error(got: Floats, wanted: Floats) -> Floats:
    """Return each colour's largest error, as a share of the largest magnitude in `wanted`'s colour.

    A magnitude under 0.01 counts as 0.01. Both arrays are (..., 3), and the last axis is dropped.
    """
    scale = np.maximum(max_channel(np.abs(wanted)), _MIN_ERROR_SCALE)
    return max_channel(np.abs(got - wanted)) / scale
