"""Reading turns a file's stored code values into the right RGB, in each codec, range and matrix."""

import subprocess

import numpy as np
import pytest
import reference as ref
from clips import LUMA, as_nikon, ffmpeg, planar_to_rgb, to_ycbcr, write_clip
from reference import read_image, to_aces, write_image

from nlog_ocio.footage.reading import nikon_metadata

# One frame of 256 by 128, made of flat patches of 32 by 32 with these code values.
PATCHES = np.random.default_rng(21).integers(140, 900, (4, 8, 3))
PATCH_FRAMES = PATCHES.repeat(32, axis=0).repeat(32, axis=1)[None]
PATCH_CENTRES = np.s_[16::32, 16::32]
# One frame that is half N-Log's black and half 18% grey.
BLACK_AND_GREY = np.broadcast_to(ref.grey(np.repeat([127, 372], 32)), (1, 64, 64, 3))


def read_first_frame(cli, path, *options):
    """Return the RGB code values that `convert` reads from the first frame, and its warnings."""
    outcome = cli("convert", path, "--out", "codes.tif", "--to", "nlog", "--frames", 1, *options)
    return read_image("codes.tif") * 1023, outcome.err


def after_rounding_to_ycbcr(codes, matrix):
    """Return the RGB code values that remain after a trip through whole 10-bit YCbCr values."""
    luma, blue_difference, red_difference = to_ycbcr(codes, matrix)
    red_share, blue_share = LUMA[matrix]
    luma = np.rint(luma)
    red = luma + (2 - 2 * red_share) * np.rint(red_difference).clip(-512, 511)
    blue = luma + (2 - 2 * blue_share) * np.rint(blue_difference).clip(-512, 511)
    green = (luma - red_share * red - blue_share * blue) / (1 - red_share - blue_share)
    return np.stack([red, green, blue], axis=-1)


@pytest.mark.parametrize("matrix", LUMA)
def test_a_lossless_clip_follows_nikons_formula(cli, matrix):
    codes = ref.code_triples(2048).reshape(-1, 128, 3)
    cli("convert", write_clip("a.mov", [codes], matrix=matrix), "--out", "a.exr")

    expected = to_aces(after_rounding_to_ycbcr(codes, matrix))
    # A value that is exactly half way between two code values may have been rounded either way.
    is_tie = np.any([np.abs(plane % 1 - 0.5) < 1e-6 for plane in to_ycbcr(codes, matrix)], axis=0)
    assert ref.error(read_image("a.exr")[~is_tie], expected[~is_tie]) < 2e-3


@pytest.mark.parametrize("legal", [False, True])
@pytest.mark.parametrize(
    ("codec", "tolerance"),
    [
        ("lossless420", 2),
        ("prores", 2),
        ("prores4444", 2),
        ("dnxhr", 2),
        ("dnxhr444", 2),
        ("lossless12", 0.5),
        ("h265", 4),
        ("h264", 8),  # That is two 8-bit code values.
    ],
)
def test_flat_patches_are_read_in_every_codec_and_range(cli, codec, tolerance, legal):
    path = write_clip("a.mov", PATCH_FRAMES, codec, legal=legal)
    options = ["--range", "legal"] if legal else []
    codes, _ = read_first_frame(cli, path, *options)
    assert np.abs(codes[PATCH_CENTRES] - PATCHES).max() <= tolerance


@pytest.mark.parametrize(
    ("matrix", "tags", "options"),
    [
        ("bt709", {}, []),
        ("bt2020nc", {"range": "tv", "colorspace": "bt2020nc"}, []),
        ("bt2020nc", {"colorspace": "bt709"}, ["--matrix", "2020"]),
    ],
)
def test_the_range_tag_is_ignored_and_the_matrix_tag_is_followed(cli, matrix, tags, options):
    path = write_clip("a.mkv", PATCH_FRAMES, matrix=matrix, tags=tags)
    codes, _ = read_first_frame(cli, path, *options)
    assert np.abs(codes[PATCH_CENTRES] - PATCHES).max() <= 1.5


def write_chroma_ramps(path, chroma_location):
    """Write a lossless 4:2:0 frame of 64 by 48, in which Cb rises downwards and Cr to the right."""
    rows, columns = np.indices((24, 32))
    planes = [np.full(48 * 64, 500), (416 + 8 * rows).ravel(), (384 + 8 * columns).ravel()]
    source = ("-f", "rawvideo", "-pix_fmt", "yuv420p10le", "-s", "64x48", "-i", "-")
    encoding = ("-vf", f"setparams=chroma_location={chroma_location}", "-c:v", "libx264", "-qp", 0)
    ffmpeg(*source, *encoding, path, data=np.concatenate(planes).astype("<u2").tobytes())


@pytest.mark.parametrize(
    ("location", "row_offset", "column_offset"),
    [("left", 0.5, 0), ("center", 0.5, 0.5), ("topleft", 0, 0)],
)
@pytest.mark.parametrize("degrees", [0, 90, 180, 270])
def test_chroma_is_interpolated_at_its_location_in_a_rotated_clip(
    cli, location, row_offset, column_offset, degrees
):
    write_chroma_ramps("a.mov", location)
    ffmpeg("-display_rotation", degrees, "-i", "a.mov", "-c", "copy", "b.mov")
    codes, _ = read_first_frame(cli, "b.mov")

    _, blue, red = to_ycbcr(np.rot90(codes, -degrees // 90))
    rows, columns = np.indices((48, 64))
    inside = np.s_[2:-2, 2:-2]
    assert blue[inside] == pytest.approx(4 * (rows[inside] - row_offset) - 96, abs=0.05)
    assert red[inside] == pytest.approx(4 * (columns[inside] - column_offset) - 128, abs=0.05)


@pytest.mark.parametrize("flip", [[], ["-display_hflip"]])
def test_a_rotated_clip_is_oriented_as_in_ffmpeg(cli, flip):
    write_clip("a.mov", PATCH_FRAMES)
    ffmpeg("-display_rotation", 90, *flip, "-i", "a.mov", "-c", "copy", "b.mov")
    planes = np.frombuffer(ffmpeg("-i", "b.mov", "-f", "rawvideo", "-"), "<u2").reshape(3, 256, 128)

    codes, _ = read_first_frame(cli, "b.mov")
    luma, _, _ = to_ycbcr(codes)
    assert luma == pytest.approx(planes[0], abs=0.1)


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_still_follows_its_exif_orientation(cli, orientation):
    image = ref.oiio.ImageBuf(np.float32(PATCHES / 1023))
    image.specmod().attribute("Orientation", orientation)
    image.write("a.tif")
    expected = ref.oiio.ImageBufAlgo.reorient(image).get_pixels(ref.oiio.FLOAT) * 1023
    codes, _ = read_first_frame(cli, "a.tif")
    assert codes == pytest.approx(expected, abs=0.02)


def test_a_legal_range_still_is_read_at_a_new_width(cli):
    ramp = np.linspace(200, 800, 128)
    picture = np.broadcast_to(ramp[:, None], (72, 128, 3))
    write_image("a.dpx", (64 + 876 * picture / 1023) / 1023, "uint16")

    codes, _ = read_first_frame(cli, "a.dpx", "--range", "legal", "--width", 32)
    assert codes.shape == (18, 32, 3)
    smaller_ramp = ramp.reshape(32, 4).mean(axis=1)
    assert codes[9, 2:-2, 1] == pytest.approx(smaller_ramp[2:-2], abs=0.05)


@pytest.mark.parametrize("name", ["Carrots", "Desk", "MtTamWest"])
@pytest.mark.parametrize("codec", ["h265", "prores", "dnxhr444"])
def test_photographs_are_read_as_in_ffmpeg(cli, name, codec):
    """DNxHR HQX is left out, because FFmpeg's own versions disagree about its fine detail."""
    codes, warnings = read_first_frame(cli, write_clip("a.mov", [ref.photo(name)], codec))
    assert warnings == ""

    height, width, _ = codes.shape
    to_rgb = "zscale=rangein=full:matrixin=709:chromalin=left:filter=bilinear,format=gbrpf32le"
    decoded = ffmpeg("-i", "a.mov", "-vf", to_rgb, "-f", "rawvideo", "-")
    (expected,) = planar_to_rgb(decoded, width, height)
    errors = np.abs(codes - expected.clip(0, 1) * 1023)
    assert errors[:, ::2].max() < 0.05
    # In 4:2:2, ffmpeg rounds the chroma that it interpolates. Half a code value is 0.93 in blue.
    assert errors.max() < (0.95 if codec == "prores" else 0.05)


def test_the_test_chart_as_a_clip_passes_diagnose(cli):
    write_clip("a.mov", [np.rint(read_image(ref.LUTS / "nlog_chart.png") * 1023)], "h265")
    assert cli("convert", "a.mov", "--out", "a.exr").err == ""
    assert cli("diagnose", "a.exr", "--json").json["findings"] == []


@pytest.mark.parametrize(
    ("codes", "clip_options", "options", "phrase"),
    [
        (BLACK_AND_GREY, {"legal": True}, [], "add --range legal"),
        (BLACK_AND_GREY, {}, ["--range", "legal"], "leave out --range legal"),
        (BLACK_AND_GREY - 120, {}, [], "finished picture"),
        (
            BLACK_AND_GREY,
            {"tags": {"color_trc": "bt709", "color_primaries": "bt709"}},
            [],
            "finished picture",
        ),
    ],
    ids=["legal read as full", "full read as legal", "below black", "tagged Rec.709"],
)
def test_a_clip_that_contradicts_how_it_is_read_gets_a_warning(
    cli, codes, clip_options, options, phrase
):
    _, warnings = read_first_frame(cli, write_clip("a.mov", codes, **clip_options), *options)
    assert phrase in warnings


def test_our_own_nlog_movie_is_read_back_without_a_warning(cli):
    cli("convert", write_clip("a.mov", BLACK_AND_GREY), "--out", "b.mov", "--to", "nlog")
    codes, warnings = read_first_frame(cli, "b.mov")
    assert warnings == ""
    assert codes == pytest.approx(BLACK_AND_GREY[0], abs=1)


def test_the_camera_model_and_iso_are_read_only_from_a_complete_atom(cli):
    path = as_nikon(write_clip("DSC_0001.MOV", PATCH_FRAMES))
    assert "NIKON Z 8, ISO 800" in cli("inspect", path).out

    complete = path.read_bytes()
    for missing_bytes in range(1, 70, 3):
        path.write_bytes(complete[:-missing_bytes])
        metadata = nikon_metadata.read_from_clip(path)
        assert metadata.model is None
        assert metadata.iso is None


@pytest.mark.hosts
def test_exiftool_reads_the_nikon_atom_that_the_tests_write(cli):
    path = write_clip("a.mov", PATCH_FRAMES)
    as_nikon(path, "N-Log", "NEUTRAL", date="2026:10:05 23:30:00")
    tags = ("-Model", "-ISO", "-PictureControlName", "-PictureControlBase", "-DateTimeOriginal")
    output = subprocess.check_output(["exiftool", "-s3", *tags, path], text=True)
    assert output.splitlines() == ["NIKON Z 8", "800", "N-Log", "Neutral", "2026:10:05 23:30:00"]
