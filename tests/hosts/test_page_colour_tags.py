"""The page's reader of colour tags, run in Chromium on clips that ffmpeg encoded and tagged.

The reader is called directly, because the browsers here cannot play most of these codecs.
"""

import base64
from pathlib import Path

import pytest
from clips import ffmpeg

from nlog_ocio.page.document import join_modules

pytestmark = pytest.mark.hosts
X265 = "libx265 -pix_fmt yuv420p10le -x265-params log-level=none:pools=1"
# Each encoder setting changes the fields that come before the tags in the codec's header.
ENCODERS = {
    "h264 baseline": "libx264 -pix_fmt yuv420p -profile:v baseline",
    "h264 interlaced": "libx264 -pix_fmt yuv422p10le -x264-params interlaced=1:overscan=show",
    "h264 4:4:4": "libx264 -pix_fmt yuv444p -x264-params cqm=jvt -aspect 37:11",
    "h265": X265,
    "h265 layers": f"{X265}:temporal-layers=1:scaling-list=default -aspect 37:11",
    "h265 4:4:4": f"{X265}:lossless=1 -pix_fmt yuv444p12le",
}
TAGS_AND_RESULTS = {
    "range=pc:colorspace=bt2020nc": {"matrix": "bt2020", "range": "full"},
    "range=tv:colorspace=bt709": {"matrix": "bt709", "range": "legal"},
    "range=tv": {},
    "range=tv:colorspace=bt2020nc:color_primaries=bt2020:color_trc=smpte2084": {
        "matrix": "bt2020",
        "range": "legal",
        "hdrTransfer": "PQ",
        "hasRec2020Primaries": True,
    },
}


@pytest.fixture
def read_tags(chromium):
    """Return a function from a file's bytes to the tags that the page finds in them."""
    chromium.page.add_script_tag(content=join_modules("colour-tags.js"))
    script = """base64 => {
        const bytes = Uint8Array.from(atob(base64), character => character.charCodeAt(0));
        return readColourTags(new Blob([bytes]));
    }"""

    def read(contents):
        tags = chromium.run(script, base64.b64encode(contents).decode())
        return {name: value for name, value in tags.items() if value}

    return read


def encode(encoder, tags, name="a.mp4"):
    """Return the bytes of a short clip with a sound track before its video track."""
    inputs = "-f lavfi -i sine=d=0.1 -f lavfi -i testsrc=s=132x76:d=0.1 -map 0 -map 1"
    ffmpeg(*inputs.split(), "-vf", f"setparams={tags}", "-c:v", *encoder.split(), name)
    return Path(name).read_bytes()


@pytest.mark.parametrize("encoder", ENCODERS)
def test_tags_are_read_from_the_codec_header(read_tags, encoder):
    for tags, expected in TAGS_AND_RESULTS.items():
        without_container_tags = encode(ENCODERS[encoder], tags).replace(b"colr", b"free")
        assert read_tags(without_container_tags) == expected, tags


def test_prores_has_a_matrix_tag_but_no_range_tag(read_tags):
    tags = "range=tv:colorspace=bt2020nc:color_primaries=bt2020:color_trc=bt709"
    expected = {"matrix": "bt2020", "hasRec2020Primaries": True}
    assert read_tags(encode("prores_ks", tags, "a.mov")) == expected


def test_a_file_that_is_cut_short_gives_its_tags_or_none(read_tags):
    contents = encode(ENCODERS["h265"], "range=pc:colorspace=bt2020nc")
    start = contents.index(b"hvcC")
    results = [read_tags(contents[:length]) for length in range(start - 100, start + 200, 10)]
    full_result = {"matrix": "bt2020", "range": "full"}
    assert results[0] == {}
    assert results[-1] == full_result
    assert all(result in ({}, full_result) for result in results)
