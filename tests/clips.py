"""Make and read clips with the ffmpeg program, independently of the package and of PyAV."""

import json
import shutil
import struct
import subprocess
from pathlib import Path

import imageio_ffmpeg
import numpy as np
import pytest

# The shares of red and of blue in luma, under ffmpeg's name for each matrix.
LUMA = {"bt709": (0.2126, 0.0722), "bt2020nc": (0.2627, 0.0593), "smpte170m": (0.299, 0.114)}
_X265 = "libx265 -preset ultrafast -x265-params log-level=none:pools=1:"
# Each codec's pixel format, and its encoder with the encoder's options.
CODECS = {
    "lossless": ("yuv444p10le", _X265 + "lossless=1"),
    "lossless12": ("yuv444p12le", _X265 + "lossless=1"),
    "lossless420": ("yuv420p10le", _X265 + "lossless=1"),
    "h265": ("yuv420p10le", _X265 + "crf=8:keyint=6"),
    "h264": ("yuv420p", "libx264 -preset veryfast -crf 4 -g 6"),
    "prores": ("yuv422p10le", "prores_ks -profile:v 3"),
    "prores4444": ("yuv444p10le", "prores_ks -profile:v 4"),
    "dnxhr": ("yuv422p10le", "dnxhd -profile:v dnxhr_hqx"),
    "dnxhr444": ("yuv444p10le", "dnxhd -profile:v dnxhr_444"),
}
_ZSCALE_MATRICES = {"bt709": "709", "bt2020nc": "2020_ncl"}

# These are TIFF's numbers for types, which Nikon's tags use too.
_TEXT = 2
_BYTES = 7


def ffmpeg(*arguments, data=None):
    """Run ffmpeg with `data` as its standard input, and return its standard output."""
    command = [imageio_ffmpeg.get_ffmpeg_exe(), "-v", "error", "-y", *map(str, arguments)]
    return subprocess.run(command, input=data or b"", stdout=subprocess.PIPE, check=True).stdout


def probe(path, *arguments):
    """Return ffprobe's description of a clip's streams, or skip the test if there is no ffprobe."""
    if not shutil.which("ffprobe"):
        pytest.skip("ffprobe is not installed")
    command = ["ffprobe", "-v", "error", "-of", "json", "-show_streams", *arguments, f"file:{path}"]
    return json.loads(subprocess.check_output(command))


def probe_picture(path):
    """Return ffprobe's description of a clip's only stream, with all of its colour tags.

    ProRes keeps colour tags in each frame, and some versions of ffprobe report them only there.
    """
    report = probe(path, "-show_frames", "-read_intervals", "%+#1")
    (stream,) = report["streams"]
    if stream["codec_name"] != "prores":
        return stream
    first_frame = report["frames"][0]
    frame_tags = {key: value for key, value in first_frame.items() if key.startswith("color_")}
    return frame_tags | stream


def to_ycbcr(rgb, matrix="bt709"):
    """Return Y, Cb and Cr in the units of `rgb`, with the chroma centred on zero."""
    red_share, blue_share = LUMA[matrix]
    luma = rgb @ [red_share, 1 - red_share - blue_share, blue_share]
    blue_difference = (rgb[..., 2] - luma) / (2 - 2 * blue_share)
    red_difference = (rgb[..., 0] - luma) / (2 - 2 * red_share)
    return luma, blue_difference, red_difference


def _bit_depth(pixel_format):
    for bits in (12, 10):
        if pixel_format.endswith(f"{bits}le"):
            return bits
    return 8


def _subsample(chroma, pixel_format):
    """Subsample chroma of shape (frames, height, width), sited left and midway between rows."""
    if "444" not in pixel_format:
        chroma = chroma[..., ::2]
    if "420" in pixel_format:
        chroma = (chroma[:, ::2] + chroma[:, 1::2]) / 2
    return chroma


def _raw_video(signal, pixel_format, matrix, legal):
    """Return RGB signal of shape (frames, height, width, 3) as raw planar YCbCr."""
    bits = _bit_depth(pixel_format)
    highest_code = 2**bits - 1
    per_8_bit_code = 2 ** (bits - 8)
    luma, *chroma = to_ycbcr(signal, matrix)
    if legal:
        planes = [(16 + 219 * luma) * per_8_bit_code]
        chroma_span = 224 * per_8_bit_code
    else:
        planes = [highest_code * luma]
        chroma_span = highest_code
    for plane in chroma:
        planes.append(128 * per_8_bit_code + _subsample(plane, pixel_format) * chroma_span)

    frames = np.hstack([plane.reshape(len(plane), -1) for plane in planes])
    dtype = "u1" if bits == 8 else "<u2"
    return np.rint(frames).clip(0, highest_code).astype(dtype).tobytes()


def _tagging_filter(tags):
    if not tags:
        return "null"
    return "setparams=" + ":".join(f"{key}={value}" for key, value in tags.items())


def write_clip(
    path,
    codes,
    codec="lossless",
    *,
    matrix="bt709",
    legal=False,
    tags=None,
    more=(),
    rate="24000/1001",
):
    """Write 10-bit RGB code values of shape (frames, height, width, 3), and return `path`.

    With `legal` they are squeezed to legal range. `tags` replaces the clip's true colour tags with
    these options of ffmpeg's `setparams` filter. `more` holds further arguments for ffmpeg.
    """
    pixel_format, encoder = CODECS[codec]
    signal = np.asarray(codes) / 1023
    _, height, width, _ = signal.shape
    if tags is None:
        tags = {"range": "tv" if legal else "pc", "colorspace": matrix}
    if codec.startswith(("prores", "dnxhr")):
        # For these encoders, ffmpeg would squeeze anything that is tagged as full range.
        tags = tags | {"range": "tv"}

    source = ("-f", "rawvideo", "-pix_fmt", pixel_format, "-s", f"{width}x{height}", "-r", rate)
    output = ("-vf", _tagging_filter(tags), "-c:v", *encoder.split(), f"file:{path}")
    ffmpeg(*source, "-i", "-", *more, *output, data=_raw_video(signal, pixel_format, matrix, legal))
    return path


def planar_to_rgb(data, width, height):
    """Turn ffmpeg's raw gbrpf32le into RGB of shape (frames, height, width, 3)."""
    planes = np.frombuffer(data, np.float32).reshape(-1, 3, height, width)
    green, blue, red = planes.swapaxes(0, 1)
    return np.stack([red, green, blue], axis=-1)


def read_clip(path, width, height, matrix="bt709"):
    """Decode a legal-range clip to RGB signal of shape (frames, height, width, 3)."""
    zscale_matrix = _ZSCALE_MATRICES.get(matrix, matrix)
    to_rgb = f"zscale=rangein=limited:matrixin={zscale_matrix}:range=full,format=gbrpf32le"
    output = ("-vf", to_rgb, "-fps_mode", "passthrough", "-f", "rawvideo", "-")
    return planar_to_rgb(ffmpeg("-i", f"file:{path}", *output), width, height)


def flat(path, code=372, frames=3, codec="lossless", step=0, **options):
    """Write grey frames of 256 by 128 that start at `code` and rise by `step` in each frame."""
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    code_per_frame = code + step * np.arange(frames)
    codes = code_per_frame.reshape(-1, 1, 1, 1) * np.ones((128, 256, 3))
    return Path(write_clip(path, codes, codec, **options))


def tones(*formulas, rate=48000, codec="pcm_f32le", seconds=0.5):
    """Return ffmpeg's arguments for a sound track that has one formula for each channel."""
    source = f"aevalsrc={'|'.join(formulas)}:s={rate}:d={seconds}"
    return ("-f", "lavfi", "-i", source, "-c:a", codec)


def read_sound(path, track=0):
    """Return a sound track's samples, of shape (samples, channels), and its sample rate."""
    stream = probe(path, "-select_streams", f"a:{track}")["streams"][0]
    data = ffmpeg("-i", f"file:{path}", "-map", f"0:a:{track}", "-f", "f32le", "-")
    return np.frombuffer(data, "f4").reshape(-1, stream["channels"]), int(stream["sample_rate"])


def picture_control(name, base=None):
    """Return the start of a version 3 Picture Control record. The base defaults to the name."""
    padded_name = name.encode().ljust(20, b"\0")
    padded_base = (base or name).encode().ljust(20, b"\0")
    return b"03100310" + padded_name + padded_base


def _atom(name, body):
    return (len(body) + 8).to_bytes(4) + name + body


def _nikon_tag(number, value_type, value):
    return struct.pack(">IHH", number, value_type, len(value)) + value


def as_nikon(path, name=None, base=None, date=None, daylight_saving=None):
    """Add the metadata of a Nikon Z 8 at ISO 800 to a movie that ffmpeg wrote.

    `name` and `base` are the Picture Control's. `date` is the camera's clock, in a time zone whose
    standard offset is -07:00. If `daylight_saving` is True or False, the camera records that too.
    """
    tags = _nikon_tag(0x2, _TEXT, b"NIKON Z 8\0")
    tags += _nikon_tag(0x2000025, _BYTES, bytes([96, 1, 12]).ljust(14, b"\0"))
    if name:
        tags += _nikon_tag(0x2000023, _BYTES, picture_control(name, base).ljust(108, b"\0"))
    if date:
        tags += _nikon_tag(0x12, _TEXT, date.encode() + b"\0")
        tags += _nikon_tag(0x19, _TEXT, b"-07:00\0")
    if daylight_saving is not None:
        tags += _nikon_tag(0x2000024, _BYTES, struct.pack(">h?B", -7 * 60, daylight_saving, 0))
    nikon_atom = _atom(b"NCDT", _atom(b"NCTG", tags + bytes(4)))

    # ffmpeg puts the moov atom last in the file, and the udta atom last in moov.
    data = Path(path).read_bytes()
    moov_start = data.rindex(b"moov") - 4
    udta_start = data.rindex(b"udta") - 4
    udta = _atom(b"udta", data[udta_start + 8 :] + nikon_atom)
    moov = _atom(b"moov", data[moov_start + 8 : udta_start] + udta)
    Path(path).write_bytes(data[:moov_start] + moov)
    return Path(path)
