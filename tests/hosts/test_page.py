"""lut-maker.html against `bake`, and as a user meets it."""

import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
import reference as ref
from looks import CORNERS, PROBES, look
from playwright.sync_api import expect
from reference import ciede2000, through, write_cube

pytestmark = pytest.mark.hosts
BYTES = np.random.default_rng(26).integers(0, 256, (36, 64, 3))
ROWS = "".join(" ".join(map(str, row)) + "\n" for row in look(CORNERS))


def still(path="frame.png", pixels=BYTES):
    return ref.write_image(path, pixels / 255, "uint8")


def nodes(path):
    rows = [line for line in Path(path).read_text().splitlines() if line[0].isdigit()]
    return np.loadtxt(rows)


def assert_as_bake(maker, cli):
    """The download is what the page's own line bakes, and the preview is that cube."""
    maker.give(still())
    path, (_, *words) = maker.download(), maker.command()
    cli(*words, "--no-fit", "--quiet")
    assert Path(words[1]).name == path.name
    assert ciede2000(nodes(path), nodes(path.name)).max() < 0.2
    header = path.read_text().partition("LUT_3D_SIZE")[0]
    assert header == Path(path.name).read_text().partition("LUT_3D_SIZE")[0]
    # An editor that stretches the clip does so ahead of the LUT.
    fed = (BYTES / 255 * 1023 - 64) / 876 if "--in-levels" in words else BYTES / 255
    assert np.abs(maker.preview() - through(path, fed)).max() < 0.51 / 255
    return path


ACES = "view=ACES%202.0"


@pytest.mark.parametrize(
    "fragment",
    [
        "",
        "view=Video&exposure=-1&white-balance=4300&size=33",
        "white-balance=2000&tint=-30&contrast=4&saturation=4&size=17",
        "white-balance=25000&tint=30&contrast=0.2&saturation=0&exposure=6&size=17",
        "white-balance=tungsten&camera-white-balance=5600&exposure=+1/3&tint=-2,5&out-levels=legal",
        f"{ACES}&size=65",
        f"{ACES}&exposure=2&white-balance=4567&tint=7&contrast=1.3&saturation=1.4&in-levels=legal",
        f"{ACES}&exposure=-3&tint=-9&contrast=0.7&saturation=0.6&out-levels=legal",
        "false-colour&size=65",
        "view=False%20Colour&exposure=-0.7&white-balance=3200&contrast=1.2&clip-code=802",
        "false-colour&in-levels=legal&out-levels=legal&size=17&saturation=0",
        "from=Log3G10%20REDWideGamutRGB",
        f"from=log3g10&{ACES}&exposure=-1&white-balance=F2&in-levels=legal&size=17",
        "from=rl3g10_rwg&false-colour&exposure=0,7&white-balance=4000",
        "from=rl3g10_rwg&false-colour&clip-stops=3.55&in-levels=legal&size=17",
    ],
)
def test_the_download_is_what_bake_makes(maker, cli, fragment):
    assert maker.open(fragment).text("message") == ""
    assert_as_bake(maker, cli)


@pytest.mark.parametrize(
    ("fragment", "expects"),
    [
        ("", ""),
        (f"{ACES}&exposure=1&white-balance=5000&in-levels=legal", ""),
        ("from=log3g10&size=17", "stretched"),
    ],
)
@pytest.mark.parametrize("kind", ["display", "log", "rec709"])
def test_the_user_s_own_cube(maker, cli, kind, fragment, expects):
    write_cube("My film é.cube", lambda rgb: (rgb**2 + 0.3 * rgb[:, ::-1] * rgb[:, [1]]) / 1.3, 12)
    assert maker.open(fragment).give("My film é.cube").kind() == "display" or expects
    maker.set("lookSpace", expects)
    maker.click(f"[name=look-kind][value={kind}]")
    assert_as_bake(maker, cli)
    assert ("clips the top" in maker.text("look-note")) == (bool(fragment) and kind != "rec709")

    command = maker.command()
    assert "My film é.cube" in maker.open(maker.fragment()).text("look-note")
    assert maker.give("My film é.cube").command() == command


def assert_gives_the_look(maker, path):
    maker.open("size=17").give(path)
    maker.click("[name=look-kind][value=display]")
    assert through(maker.download(), PROBES) == pytest.approx(look(PROBES), abs=2e-6), path


def test_the_sample_dialects(maker):
    causes = {"bad-huge-size": "129", "bad-nan": "NaN", "bad-truncated": "rows"}
    causes["video-range-flags"] = "LUT_IN_VIDEO_RANGE"
    for path in ref.samples("cube-dialects").glob("*.cube"):
        if path.stem in causes:
            maker.open().give(path)
            assert causes.pop(path.stem) in maker.text("message")
            assert "--look" not in maker.command()
        else:
            assert_gives_the_look(maker, path)
    assert causes == {}


def test_spellings_made_here(maker):
    plain = 'BMD_TITLE "Forêt, <b>1.2"\nLUT_3D_SIZE 2\n' + ROWS
    for data in (
        plain.encode("utf-16"),
        plain.replace("\n", "\r").lower().encode("latin-1"),
        plain.replace(".", ",").replace(" ", "\t").encode("utf-16-be"),
        b"LUT_1D_SIZE 2 # entries\nDOMAIN_MAX 2 2 2\n0 0 0.25\n1 2 1.25",
    ):
        Path("a.cube").write_bytes(data)
        assert_gives_the_look(maker, "a.cube")


def test_names_and_fragments_stay_text(chrome, cli):
    name = "-<img src=x onerror=alert(1)>'\"$(id)`\nLUT_3D_SIZE 2.cube"
    write_cube(name, look, 2)
    chrome.open().give(name)
    assert_as_bake(chrome, cli)
    chrome.open("<img src%3Dx>=1&exposure=99&view=<b>&size=32&__proto__=1&tint=3&%")
    expect(chrome.message).to_contain_text('left out: "<img src=x>" is not a setting')
    assert chrome.command()[3:] == ["--view", "Video", "--tint", "3", "--size", "33"]
    assert chrome.page.locator("img, b").count() == 0
    expect(chrome.open("white-balance=2000&tint=30").message).to_contain_text("no real light")


def chunk(kind, data):
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))


def png(width, height, depth, kind, rows, *chunks):
    head = chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, depth, kind, 0, 0, 0))
    body = chunk(b"IDAT", zlib.compress(rows)) + chunk(b"IEND", b"")
    return b"\x89PNG\r\n\x1a\n" + head + b"".join(chunks) + body


def test_a_still_is_read_without_colour_management_and_the_wipe_shows_it(maker):
    rows = b"".join(b"\0" + np.uint8(row).tobytes() for row in BYTES)
    linear_2020 = chunk(b"cICP", bytes([9, 8, 0, 1])), chunk(b"gAMA", struct.pack(">I", 100_000))
    Path("a.png").write_bytes(png(64, 36, 8, 2, rows, *linear_2020))
    maker.open().give("a.png")
    after = maker.preview()
    maker.set("wipe", 0.5)
    assert maker.preview() == pytest.approx(
        np.hstack([BYTES[:, :32] / 255, after[:, 32:]]), abs=1e-6
    )


def test_what_is_too_large_or_no_picture(chrome):
    Path("huge.png").write_bytes(png(10_000, 9000, 1, 0, bytes(1251 * 9000)))
    Path("notes.txt").write_text("hello")
    for name, saying in (("huge.png", "80 megapixels"), ("notes.txt", "PNG or a JPEG")):
        chrome.open().give(name)
        expect(chrome.message).to_contain_text(saying)
    with open("huge.cube", "wb") as file:
        file.truncate(257 << 20)
    chrome.page.set_input_files("#look-file", "huge.cube")
    expect(chrome.message).to_contain_text("256 MB")


@pytest.mark.parametrize("how", ["pointer", "keys"])
def test_clicking_something_grey(chrome, how):
    light = ref.colour.CCS_ILLUMINANTS["CIE 1931 2 Degree Standard Observer"]["FL2"]
    pixels = BYTES.copy()
    card = ref.colour.XYZ_to_RGB(0.4 * ref.colour.xy_to_XYZ(light), "ITU-R BT.2020")
    pixels[4:12, 40:56] = np.rint(ref.to_code(card) / 1023 * 255)
    page = chrome.open("size=65").page
    chrome.give(still(pixels=pixels))
    page.get_by_label("18% card").check()
    page.get_by_role("button", name="Click something grey").press("Enter")
    if how == "keys":
        for key in ["Shift+ArrowRight"] * 2 + ["Shift+ArrowUp"] * 3 + ["Enter"]:
            page.keyboard.press(key)
    else:
        box = page.locator("#picture").bounding_box()
        page.mouse.click(box["x"] + 0.75 * box["width"], box["y"] + 0.2 * box["height"])
    assert chrome.preview()[8, 48] == pytest.approx(ref.video_view([372] * 3), abs=0.006)
    assert "white-balance=4" in page.url


def test_by_keyboard_with_labels_at_a_phone_s_width(chrome):
    page = chrome.page
    page.set_viewport_size({"width": 360, "height": 740})
    chrome.open("false-colour")
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert page.locator("#picture").bounding_box()["y"] < 80
    expect(page.locator("#legend li")).to_have_count(12)
    unnamed = "all => all.filter(c => !c.labels.length && !c.ariaLabel).map(c => c.id)"
    assert page.eval_on_selector_all("input, select", unnamed) == []
    keys = {"view": "ArrowLeft", "exposure-slider": "ArrowLeft", "size": "ArrowUp"}
    for _ in range(40):
        page.keyboard.press("Tab")
        focus = page.evaluate("document.activeElement.id || document.activeElement.name")
        if focus == "download":
            break
        if key := keys.get(focus):
            page.keyboard.press(key)
    with page.expect_download() as waiting:
        page.keyboard.press("Enter")
    assert waiting.value.suggested_filename == "nlog_to_rec709_aces_-0.05ev_17.cube"


def test_without_webgl_2(chrome):
    chrome.page.add_init_script("HTMLCanvasElement.prototype.getContext = () => null")
    expect(chrome.open().message).to_contain_text("needs WebGL 2")
    expect(chrome.page.get_by_role("button", name="Download LUT")).to_be_disabled()


def test_it_opens_on_the_sample_through_video(maker):
    sample = ref.read_image(ref.ROOT / "src/nlog_ocio/page/web/sample.jpg")
    assert ciede2000(maker.open().preview(), ref.video_view(sample * 1023)).mean() < 0.5
    trace = "c => c.getContext('2d').getImageData(70, 0, 600, 340).data.filter(v => v > 200).length"
    assert maker.run(f"() => ({trace})(document.getElementById('waveform'))") > 10_000


def test_a_profile_is_never_applied(maker):
    """The profile says that the file is linear."""
    white = struct.pack(">3i", 63190, 65536, 54061)
    primaries = ((28578, 14581, 912), (25241, 46981, 6362), (9376, 3972, 46799))
    tags = {b"wtpt": b"XYZ \0\0\0\0" + white}
    for letter, xyz in zip(b"rgb", primaries, strict=True):
        tags[bytes([letter]) + b"XYZ"] = b"XYZ \0\0\0\0" + struct.pack(">3i", *xyz)
        tags[bytes([letter]) + b"TRC"] = (b"curv" + bytes(8)).ljust(20, b"\0")
    start = 132 + 12 * len(tags)
    table = b"".join(name + struct.pack(">II", start + 20 * at, 20) for at, name in enumerate(tags))
    head = struct.pack(">I4xI", start + 20 * len(tags), 0x02100000) + b"mntrRGB XYZ " + bytes(12)
    head = ((head + b"acsp").ljust(68, b"\0") + white).ljust(128, b"\0")
    profile = head + len(tags).to_bytes(4) + table + b"".join(tags.values())
    rows = (b"\0" + bytes([93]) * 48) * 16
    Path("a.png").write_bytes(
        png(16, 16, 8, 2, rows, chunk(b"iCCP", b"a\0\0" + zlib.compress(profile)))
    )
    plain, marker = (
        Path(still("a.jpg", np.full((16, 16, 3), 93))).read_bytes(),
        b"ICC_PROFILE\0\1\1" + profile,
    )
    Path("a.jpg").write_bytes(
        plain[:2] + b"\xff\xe2" + (len(marker) + 2).to_bytes(2) + marker + plain[2:]
    )
    for name in ("a.png", "a.jpg"):
        maker.open().give(name).set("wipe", 1)
        assert maker.preview() == pytest.approx(93 / 255, abs=1e-6)


@pytest.mark.parametrize(
    ("fragment", "words"),
    [
        ("view=Video&exposure=-1&white-balance=4300&size=17", "--exposure -1 --white-balance 4300"),
        ("look=a.cube&size=17", "--look a.cube --display-look --3d"),
        ("look=a.cube&display-look&tint=2&size=17", "--look a.cube --display-look --tint 2"),
        ("view=Video&look=a.cube&look-space=rec709&size=17", "--look a.cube --look-space rec709"),
        ("false-color&clip-code=802.4&look=a.cube&size=17", "--false-colour --clip-code 802"),
    ],
)
def test_version_2_s_links_give_the_same_lut(maker, cli, fragment, words):
    write_cube("a.cube", lambda rgb: rgb**1.5, 5)
    maker.open(fragment)
    if "--look" in words:
        maker.give("a.cube")
    view = ["--view", "Video"] * ("Video" in fragment)
    cli("bake", "b.cube", *words.split(), *view, "--size", 17, "--no-fit", "--quiet")
    assert ciede2000(nodes(maker.download()), nodes("b.cube")).max() < 0.2
