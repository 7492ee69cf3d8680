"""Clips made and read with the ffmpeg program. Nothing here comes from the package, or PyAV."""

import json
import shutil
import struct
import subprocess
from pathlib import Path

import imageio_ffmpeg
import numpy as np
import pytest

LUMA = {"bt709": (0.2126, 0.0722), "bt2020nc": (0.2627, 0.0593), "smpte170m": (0.299, 0.114)}
_X265 = "libx265 -preset ultrafast -x265-params log-level=none:pools=1:"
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


def ffmpeg(*words, data=None):
    command = [imageio_ffmpeg.get_ffmpeg_exe(), "-v", "error", "-y", *map(str, words)]
    return subprocess.run(command, input=data or b"", stdout=subprocess.PIPE, check=True).stdout


def probe(path, *words):
    if not shutil.which("ffprobe"):
        pytest.skip("ffprobe is not installed")
    command = ["ffprobe", "-v", "error", "-of", "json", "-show_streams", *words, f"file:{path}"]
    return json.loads(subprocess.check_output(command))


def to_ycbcr(rgb, matrix="bt709"):
    red, blue = LUMA[matrix]
    luma = rgb @ [red, 1 - red - blue, blue]
    return luma, (rgb[..., 2] - luma) / (2 - 2 * blue), (rgb[..., 0] - luma) / (2 - 2 * red)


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
    """(frames, height, width, 3) N-Log codes, stored as they are or squeezed to legal range.

    Chroma is sited left. `tags` replaces what the file says of its colour.
    """
    pixels, encoder = CODECS[codec]
    bits = 12 if "12" in pixels else 10 if "10" in pixels else 8
    luma, *chroma = to_ycbcr(np.asarray(codes) / 1023, matrix)
    top, unit = 2**bits - 1, 2 ** (bits - 8)
    planes = [(16 + 219 * luma) * unit if legal else top * luma]
    for plane in chroma:
        plane = plane if "444" in pixels else plane[..., ::2]
        plane = (plane[:, ::2] + plane[:, 1::2]) / 2 if "420" in pixels else plane
        planes.append(128 * unit + plane * (224 * unit if legal else top))
    stored = np.hstack([plane.reshape(len(plane), -1) for plane in planes])
    data = np.rint(stored).clip(0, top).astype("u1" if bits == 8 else "<u2").tobytes()
    said = {"range": "tv" if legal else "pc", "colorspace": matrix} if tags is None else tags
    if codec.startswith(("prores", "dnxhr")):  # Their encoders would squeeze what is called full.
        said = said | {"range": "tv"}
    source = ("-f", "rawvideo", "-pix_fmt", pixels, "-s", f"{luma.shape[2]}x{luma.shape[1]}")
    params = "setparams=" + ":".join(f"{key}={value}" for key, value in said.items())
    output = ("-vf", params if said else "null", "-c:v", *encoder.split(), f"file:{path}")
    ffmpeg(*source, "-r", rate, "-i", "-", *more, *output, data=data)
    return path


def read_clip(path, width, height, matrix="bt709"):
    """(frames, height, width, 3) signal of a limited-range clip, as ffmpeg decodes it."""
    convert = f"zscale=rangein=limited:matrixin={matrix.replace('bt2020nc', '2020_ncl')}:range=full"
    convert = convert.replace("bt709", "709")
    words = ("-vf", convert + ",format=gbrpf32le", "-fps_mode", "passthrough", "-f", "rawvideo")
    planes = np.frombuffer(ffmpeg("-i", f"file:{path}", *words, "-"), np.float32)
    return planes.reshape(-1, 3, height, width).transpose(0, 2, 3, 1)[..., [2, 0, 1]]


def flat(path, code=372, frames=3, codec="lossless", step=0, **options):
    """Grey frames that hold `code`, and rise by `step` from one to the next."""
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    codes = (code + step * np.arange(frames)).reshape(-1, 1, 1, 1) * np.ones((128, 256, 3))
    return Path(write_clip(path, codes, codec, **options))


def tones(*formulas, rate=48000, codec="pcm_f32le", seconds=0.5):
    """ffmpeg's words for a sound track, with a formula to each channel."""
    source = f"aevalsrc={'|'.join(formulas)}:s={rate}:d={seconds}"
    return ("-f", "lavfi", "-i", source, "-c:a", codec)


def read_sound(path, track=0):
    """(samples, channels) and their rate."""
    stream = probe(path, "-select_streams", f"a:{track}")["streams"][0]
    data = ffmpeg("-i", f"file:{path}", "-map", f"0:a:{track}", "-f", "f32le", "-")
    return np.frombuffer(data, "f4").reshape(-1, stream["channels"]), int(stream["sample_rate"])


def picture_control(name, base=None):
    return b"03100310" + b"".join(text.encode().ljust(20, b"\0") for text in (name, base or name))


def as_nikon(path, name=None, base=None, date=None):
    """Add Nikon's atom to a movie whose last atoms are moov and udta, as ffmpeg's are."""

    def atom(kind, contents):
        return (len(contents) + 8).to_bytes(4) + kind + contents

    def tag(number, kind, value):
        return struct.pack(">IHH", number, kind, len(value)) + value

    tags = tag(2, 2, b"NIKON Z 8\0") + tag(0x2000025, 7, bytes([96, 1, 12]).ljust(14, b"\0"))
    if name:
        tags += tag(0x2000023, 7, picture_control(name, base).ljust(108, b"\0"))
    if date:
        tags += tag(0x12, 2, date.encode() + b"\0") + tag(0x19, 2, b"-07:00\0")
    data = Path(path).read_bytes()
    start, user = data.rindex(b"moov") - 4, data.rindex(b"udta") - 4
    own = atom(b"udta", data[user + 8 :] + atom(b"NCDT", atom(b"NCTG", tags + bytes(4))))
    Path(path).write_bytes(data[:start] + atom(b"moov", data[start + 8 : user] + own))
    return Path(path)
