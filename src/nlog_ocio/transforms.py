"""Short ways to build and run OCIO transforms."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
import PyOpenColorIO as ocio
from numpy.typing import ArrayLike

from .errors import NLogError
from .science import curve
from .science.curve import Floats

ColourFunction = Callable[[ArrayLike], Floats]
OCIO_ERRORS = (ocio.Exception, ocio.ExceptionMissingFile)

_OVERRIDES = (
    ocio.OCIO_ACTIVE_DISPLAYS_ENVVAR,
    ocio.OCIO_ACTIVE_VIEWS_ENVVAR,
    ocio.OCIO_INACTIVE_COLORSPACES_ENVVAR,
    ocio.OCIO_OPTIMIZATION_FLAGS_ENVVAR,
)
_ENVIRONMENT = threading.RLock()


@contextmanager
def without_ocio_overrides() -> Iterator[None]:
    """Hide the variables with which a studio overrides every config and processor.

    OCIO reads them when it makes a config or optimises a processor, and has no way to opt out.
    A config's context variables stay visible.
    """
    with _ENVIRONMENT:
        hidden = {name: value for name in _OVERRIDES if (value := ocio.GetEnvVariable(name))}
        for name in hidden:
            ocio.UnsetEnvVariable(name)
        try:
            yield
        finally:
            for name, value in hidden.items():
                ocio.SetEnvVariable(name, value)


@contextmanager
def ocio_errors_as_messages(subject: object) -> Iterator[None]:
    """Turn OCIO's refusals into a message about `subject`."""
    try:
        yield
    except OCIO_ERRORS as error:
        raise NLogError(f"{subject}: {error}") from error


def group(*transforms: ocio.Transform) -> ocio.GroupTransform:
    """The transforms in order, with forward groups among them unpacked."""
    steps = []
    for step in transforms:
        unpack = isinstance(step, ocio.GroupTransform) and not is_inverse(step)
        steps += list(step) if unpack else [step]
    return ocio.GroupTransform(steps)


def is_inverse(transform: ocio.Transform) -> bool:
    return transform.getDirection() == ocio.TRANSFORM_DIR_INVERSE


def inverse(transform: ocio.Transform) -> ocio.GroupTransform:
    return ocio.GroupTransform([transform], ocio.TRANSFORM_DIR_INVERSE)


def builtin(style: str, invert: bool = False) -> ocio.BuiltinTransform:
    direction = ocio.TRANSFORM_DIR_INVERSE if invert else ocio.TRANSFORM_DIR_FORWARD
    return ocio.BuiltinTransform(style, direction)


def matrix(coefficients: ArrayLike, offset: ArrayLike = 0.0) -> ocio.MatrixTransform:
    full, offsets = np.eye(4), np.zeros(4)
    full[:3, :3], offsets[:3] = coefficients, offset
    return ocio.MatrixTransform(full.ravel().tolist(), offsets.tolist())


def rescale(zero: ArrayLike, one: ArrayLike) -> ocio.MatrixTransform:
    """Send 0 to `zero` and 1 to `one`, without clamping."""
    return matrix(np.eye(3) * np.subtract(one, zero), zero)


def normalise(low: ArrayLike, high: ArrayLike) -> ocio.MatrixTransform:
    """Send `low` to 0 and `high` to 1, without clamping."""
    span = np.subtract(high, low)
    return matrix(np.eye(3) / span, 0.0 - np.divide(low, span))


def squeeze() -> ocio.MatrixTransform:
    """Place 0..1 on codes 64..940."""
    return rescale(curve.squeeze(0.0), curve.squeeze(1.0))


def lut(values: ArrayLike) -> ocio.Transform:
    """A table over 0..1: (count,) or (count, 3) for 1D, (size, size, size, 3) for 3D."""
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
    if config is None:
        config = ocio.Config.CreateRaw()
        config.upgradeToLatestVersion()
    # OCIO's processor cache tells tables apart by size and range only, not by content.
    config.clearProcessorCache()
    return config.getProcessor(transform)


@without_ocio_overrides()
def simplified(source: ocio.Processor) -> ocio.GroupTransform:
    """The processor's steps, with neighbouring matrices joined and nothing approximated."""
    return source.getOptimizedProcessor(ocio.OPTIMIZATION_LOSSLESS).createGroupTransform()


@without_ocio_overrides()
def cpu_processor(
    transform: ocio.Transform,
    config: ocio.Config | None = None,
    exact: bool = True,
    out: ocio.BitDepth = ocio.BIT_DEPTH_F32,
) -> ocio.CPUProcessor:
    """`exact` forgoes OCIO's approximate powers and inverses."""
    flags = ocio.OPTIMIZATION_LOSSLESS if exact else ocio.OPTIMIZATION_DEFAULT
    return processor(transform, config).getOptimizedCPUProcessor(ocio.BIT_DEPTH_F32, out, flags)


def usable_cores() -> int:
    """How many this process may use, which on a render farm is fewer than the machine has."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def as_function(
    transform: ocio.Transform, config: ocio.Config | None = None, exact: bool = True
) -> ColourFunction:
    """The transform on (..., 3) arrays."""
    cpu = cpu_processor(transform, config, exact)

    def work(part: Floats, done: threading.Semaphore) -> None:
        try:
            cpu.applyRGB(part)
        finally:
            done.release()

    def apply(colours: ArrayLike) -> Floats:
        result = np.array(colours, dtype=np.float32, order="C")
        pixels = result.reshape(-1, 3)
        workers = min(usable_cores(), len(pixels) // 15_000)
        mine, *others = np.array_split(pixels, workers) if workers > 1 else [pixels]
        # Plain threads: importing concurrent.futures would cost a small bake more than it saves.
        done = threading.Semaphore(0)
        for part in others:
            threading.Thread(target=work, args=[part, done]).start()
        if len(mine):
            cpu.applyRGB(mine)
        # Not join(): if Ctrl-C lands in that, Python 3.11 exits under the thread, and OCIO aborts.
        for _ in others:
            done.acquire()
        return result

    return apply


def greys(values: ArrayLike) -> Floats:
    """(count, 3) with each value in all three channels."""
    return np.repeat(np.asarray(values, dtype=np.float64).reshape(-1, 1), 3, axis=1)


def max_channel(colours: Floats) -> Floats:
    """Each pixel's largest channel, many times faster than numpy's max along so short an axis."""
    return np.maximum(np.maximum(colours[..., 0], colours[..., 1]), colours[..., 2])


def relative_error(got: Floats, wanted: Floats) -> Floats:
    """Each pixel's error, relative to its largest channel or 0.01."""
    return max_channel(np.abs(got - wanted)) / np.maximum(max_channel(np.abs(wanted)), 0.01)
