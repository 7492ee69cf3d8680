"""From a file's stored codes to plates, in each codec, range and matrix."""

import subprocess

import numpy as np
import pytest
import reference as ref
from clips import LUMA, as_nikon, ffmpeg, to_ycbcr, write_clip
from reference import read_image, to_aces, write_image

from nlog_ocio.footage.reading import nikon_metadata

PATCHES = np.random.default_rng(21).integers(140, 900, (4, 8, 3))
CODES = PATCHES.repeat(32, 0).repeat(32, 1)[None]
MIDDLES = np.s_[16::32, 16::32]


def codes_of(cli, path, *words):
    outcome = cli("convert", path, "--out", "codes.tif", "--to", "nlog", "--frames", 1, *words)
    return read_image("codes.tif") * 1023, outcome.err


@pytest.mark.parametrize("matrix", LUMA)
def test_a_lossless_clip_follows_nikon_s_formula(cli, matrix):
    codes = ref.code_triples(2048).reshape(1, -1, 128, 3)
    cli("convert", write_clip("a.mov", codes, matrix=matrix), "--out", "a.exr")
    # What the clip holds, after its own rounding, by the textbook's way back.
    luma, blue, red = (np.rint(plane).clip(-512, None) for plane in to_ycbcr(codes[0], matrix))
    blue, red, (kr, kb) = np.minimum(blue, 511), np.minimum(red, 511), LUMA[matrix]
    r, b = luma + (2 - 2 * kr) * red, luma + (2 - 2 * kb) * blue
    stored = np.stack([r, (luma - kr * r - kb * b) / (1 - kr - kb), b], axis=-1)
    ties = np.any([np.abs(plane % 1 - 0.5) < 1e-6 for plane in to_ycbcr(codes[0], matrix)], axis=0)
    assert ref.error(read_image("a.exr")[~ties], to_aces(stored)[~ties]) < 2e-3


@pytest.mark.parametrize("legal", [False, True])
@pytest.mark.parametrize(
    ("codec", "slack"),
    [
        *[(codec, 2) for codec in ("lossless420", "prores", "prores4444", "dnxhr", "dnxhr444")],
        ("lossless12", 0.5),
        ("h265", 4),
        ("h264", 8),  # Two of its own codes.
    ],
)
def test_every_codec_and_range(cli, codec, slack, legal):
    path = write_clip("a.mov", CODES, codec, legal=legal)
    got, _ = codes_of(cli, path, *["--range", "legal"] * legal)
    assert np.abs(got[MIDDLES] - PATCHES).max() <= slack


def test_the_range_tag_is_ignored_and_the_matrix_tag_followed(cli):
    for matrix, tags, words in (
        ("bt709", {}, []),
        ("bt2020nc", {"range": "tv", "colorspace": "bt2020nc"}, []),
        ("bt2020nc", {"colorspace": "bt709"}, ["--matrix", "2020"]),
    ):
        got, _ = codes_of(cli, write_clip("a.mkv", CODES, matrix=matrix, tags=tags), *words)
        assert np.abs(got[MIDDLES] - PATCHES).max() <= 1.5


@pytest.mark.parametrize(
    ("site", "down", "across"), [("left", 0.5, 0), ("center", 0.5, 0.5), ("topleft", 0, 0)]
)
@pytest.mark.parametrize("degrees", [0, 90, 180, 270])
def test_chroma_is_interpolated_at_its_site_however_the_clip_is_turned(
    cli, site, down, across, degrees
):
    rows, columns = np.indices((24, 32))
    planes = [np.full(48 * 64, 500), (416 + 8 * rows).ravel(), (384 + 8 * columns).ravel()]
    source = ("-f", "rawvideo", "-pix_fmt", "yuv420p10le", "-s", "64x48", "-i", "-")
    lossless = ("-vf", f"setparams=chroma_location={site}", "-c:v", "libx264", "-qp", 0)
    ffmpeg(*source, *lossless, "a.mov", data=np.concatenate(planes).astype("<u2").tobytes())
    ffmpeg("-display_rotation", degrees, "-i", "a.mov", "-c", "copy", "b.mov")
    _, blue, red = to_ycbcr(np.rot90(codes_of(cli, "b.mov")[0], -degrees // 90))
    rows, columns = np.indices((48, 64))[:, 2:-2, 2:-2]
    assert blue[2:-2, 2:-2] == pytest.approx(4 * (rows - down) - 96, abs=0.05)
    assert red[2:-2, 2:-2] == pytest.approx(4 * (columns - across) - 128, abs=0.05)


@pytest.mark.parametrize("flip", [[], ["-display_hflip"]])
def test_a_turned_clip_stands_as_ffmpeg_shows_it(cli, flip):
    write_clip("a.mov", CODES)
    ffmpeg("-display_rotation", 90, *flip, "-i", "a.mov", "-c", "copy", "b.mov")
    shown = np.frombuffer(ffmpeg("-i", "b.mov", "-f", "rawvideo", "-"), "<u2")[: 256 * 128]
    assert to_ycbcr(codes_of(cli, "b.mov")[0])[0] == pytest.approx(shown.reshape(256, 128), abs=0.1)


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_still_stands_as_its_exif_says(cli, orientation):
    image = ref.oiio.ImageBuf(np.float32(PATCHES / 1023))
    image.specmod().attribute("Orientation", orientation)
    image.write("a.tif")
    wanted = ref.oiio.ImageBufAlgo.reorient(image).get_pixels(ref.oiio.FLOAT) * 1023
    assert codes_of(cli, "a.tif")[0] == pytest.approx(wanted, abs=0.02)


def test_a_still_at_legal_range_and_a_new_width(cli):
    ramp = np.broadcast_to(np.linspace(200, 800, 128)[:, None], (72, 128, 3))
    write_image("a.dpx", (64 + 876 * ramp / 1023) / 1023, "uint16")
    got, _ = codes_of(cli, "a.dpx", "--range", "legal", "--width", 32)
    assert got.shape == (18, 32, 3)
    assert got[9, 2:-2, 1] == pytest.approx(ramp[0, :, 1].reshape(32, 4).mean(1)[2:-2], abs=0.05)


@pytest.mark.parametrize("name", ["Carrots", "Desk", "MtTamWest"])
@pytest.mark.parametrize("codec", ["h265", "prores", "dnxhr444"])
def test_photographs_read_as_in_ffmpeg(cli, name, codec):
    """Not DNxHR HQX, on whose fine detail FFmpeg's own versions disagree."""
    got, warnings = codes_of(cli, write_clip("a.mov", [ref.photo(name)], codec))
    scale = "zscale=rangein=full:matrixin=709:chromalin=left:filter=bilinear,format=gbrpf32le"
    planes = np.frombuffer(ffmpeg("-i", "a.mov", "-vf", scale, "-f", "rawvideo", "-"), "f4")
    wanted = planes.reshape(3, *got.shape[:2]).transpose(1, 2, 0)[..., [2, 0, 1]].clip(0, 1)
    errors = np.abs(got - wanted * 1023)
    # From 4:2:2, ffmpeg rounds the chroma that it interpolates: half a code, times 1.86 in blue.
    assert errors[:, ::2].max() < 0.05 and errors.max() < (0.95 if codec == "prores" else 0.05)
    assert warnings == ""


def test_the_chart_as_a_clip_passes_diagnose(cli):
    write_clip("a.mov", [np.rint(read_image(ref.LUTS / "nlog_chart.png") * 1023)], "h265")
    assert cli("convert", "a.mov", "--out", "a.exr").err == ""
    assert "right" in cli("diagnose", "a.exr").out


def test_warnings(cli):
    dark = np.broadcast_to(ref.grey(np.repeat([127, 372], 32)), (1, 64, 64, 3))
    for codes, options, words, saying in (
        (dark, {"legal": True}, [], "add --range legal"),
        (dark, {}, ["--range", "legal"], "leave out --range legal"),
        (dark - 120, {}, [], "converted picture"),
        (dark, {"tags": {"color_trc": "bt709", "color_primaries": "bt709"}}, [], "converted"),
    ):
        assert saying in codes_of(cli, write_clip("a.mov", codes, **options), *words)[1]
    write_clip("a.mov", dark)
    cli("convert", "a.mov", "--out", "c.mov", "--to", "nlog")
    again, warnings = codes_of(cli, "c.mov")
    assert warnings == "" and again == pytest.approx(dark[0], abs=1)


def test_the_camera_s_model_and_iso(cli):
    path = as_nikon(write_clip("DSC_0001.MOV", CODES))
    assert "NIKON Z 8, ISO 800" in cli("inspect", path).out
    whole = path.read_bytes()
    for cut in range(1, 70, 3):
        path.write_bytes(whole[:-cut])
        assert nikon_metadata.read_from_clip(path)[:2] == (None, None)


@pytest.mark.hosts
def test_exiftool_reads_that_atom_alike(cli):
    path = as_nikon(write_clip("a.mov", CODES), "N-Log", "NEUTRAL", date="2026:10:05 23:30:00")
    tags = ("-Model", "-ISO", "-PictureControlName", "-PictureControlBase", "-DateTimeOriginal")
    said = subprocess.check_output(["exiftool", "-s3", *tags, path], text=True)
    assert said.splitlines() == ["NIKON Z 8", "800", "N-Log", "Neutral", "2026:10:05 23:30:00"]
