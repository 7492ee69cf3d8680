"""The LUT is what was typed and seen, in Chromium and in WebKit."""

import re
import time

import numpy as np
import pytest
import reference as ref
from browser import until
from clips import as_nikon, ffmpeg, write_clip
from reference import through, to_code, write_cube

pytestmark = pytest.mark.hosts
GREY = ref.video_view([372] * 3)
TAGGED = {"range": "pc", "colorspace": "bt709", "color_primaries": "bt709", "color_trc": "bt709"}
# Black, grey, a colour and a highlight, from left to right.
CODES = np.array([[127.2] * 3, [372] * 3, [480, 400, 330], [800] * 3])
BARS = np.repeat(CODES, 64, axis=0) * np.ones((144, 1, 1))


def still(codes, name="a.png"):
    return ref.write_image(name, np.asarray(codes) / 1023, "uint8")


def flags(maker):
    return " ".join(maker.command()[3:])


def codes_shown(maker):
    maker.set("wipe", 1)
    return 1023 * maker.preview()[72, 32::64]


@pytest.mark.parametrize(
    ("box", "typed", "taken"),
    [
        ("exposure", "0,7", "0.7"),
        ("exposure", "-1/3", "-0.333333"),
        ("tint", "+2,5", "2.5"),
        ("contrast", "11/10", "1.1"),
        ("white-balance", "3200 k", "3200"),
    ],
)
def test_numbers_are_read_as_bake_reads_them(maker, box, typed, taken):
    maker.open("size=17").type(box, typed, enter=False)
    assert re.search(rf"{taken}\b", maker.download().read_text()[:400])
    assert f"--{box} {taken} " in flags(maker) and maker.value(box) == taken


def test_a_click_lands_though_what_was_typed_brings_up_a_hint(maker):
    maker.open().type("white-balance", "3200", enter=False)
    maker.click("#pick")
    assert maker.run("() => document.getElementById('pick').ariaPressed") == "true"
    assert maker.text("balance-hint") and "3200" in maker.text("command")


def test_a_refused_value_stops_the_download_and_stays_marked(maker):
    maker.open("exposure=1&size=17").run("() => { URL.createObjectURL = () => window.made = 1 }")
    maker.type("exposure", "1.2.3")
    maker.set("saturation-slider", 1.2)
    maker.click("#download")
    assert "1.2.3" in maker.text("message") and "No LUT" in maker.text("message")
    marked = "() => [...document.querySelectorAll('[aria-invalid=true]')].map(box => box.value)"
    assert maker.run(marked) == ["1.2.3"] and not maker.run("() => window.made")
    maker.set("exposure-slider", -1)
    assert (maker.run(marked), maker.text("message")) == ([], "")

    maker.type("white-balance", "2000")
    maker.type("tint", "30")
    assert "no real light" in maker.text("message")
    maker.type("white-balance", "5000")
    assert "--tint 30" in flags(maker) and maker.run(marked) == []


def test_the_camera_s_own_setting(maker):
    maker.open().type("white-balance", "3200")
    assert "6500" in maker.text("balance-hint")
    maker.type("camera-white-balance", "3200")
    assert through(maker.download(), [[372 / 1023] * 3])[0] == pytest.approx(GREY, abs=2e-3)
    assert maker.open("camera-white-balance=5600").value("camera-white-balance") == "5600"
    maker.give(still([[[400, 372, 345]] * 64]))
    maker.click("#is-card")
    maker.click("#pick")
    maker.point(0.5, 0.5, click=True)
    until(lambda: "--white-balance" in flags(maker))
    assert maker.preview()[0, 9] == pytest.approx(GREY, abs=0.006)
    assert "--camera-white-balance 5600" in flags(maker)


def video(signal):
    return ref.video_view(1023 * signal)


def s_curve(signal):
    return signal**2 * (3 - 2 * signal)


@pytest.mark.parametrize(
    ("function", "kind"),
    [
        (lambda x: video((64 + 876 * x) / 1023), "display"),
        (lambda x: (64 + 876 * video(x)) / 1023, "display"),
        (lambda x: 0.13 + 0.8 * video(x), "display"),
        (lambda x: 0.1 + 0.9 * ref.rec709_view(to_code(ref.to_linear(1023 * x) / 2)), "display"),
        (s_curve, "rec709"),
        (lambda x: 0.1 + 0.8 * (x + s_curve(x)) / 2 * [1.05, 1, 0.9], "rec709"),
        (lambda x: to_code(ref.to_linear(1023 * x) * [1.4, 1.2, 1]) / 1023, "log"),
    ],
    ids=["stretched", "legal", "faded", "dark", "contrast", "faded look", "grade"],
)
def test_the_guess_at_a_cube_s_kind(chrome, function, kind):
    assert chrome.open().give(write_cube("a.cube", function, 33)).kind() == kind
    assert "guess" in chrome.text("look-why")


def test_our_own_cubes_are_known_by_their_headers(maker, cli):
    probes = np.array([[372] * 3, [500, 400, 350]])
    maker.open().give(ref.LUTS / "nlog_stretched_to_rec709_video_33.cube")
    assert through(maker.download(), probes / 1023) == pytest.approx(
        ref.video_view(probes), abs=0.01
    )
    assert "header" in maker.text("look-why")
    for words, kind in (
        ("--to nlog --saturation 1.2", "log"),
        ("--from rec709 --to rec709", "rec709"),
    ):
        cli("bake", "a.cube", *words.split(), "--size", 9, "--no-fit")
        assert maker.give("a.cube").kind() == kind
    assert "cannot use it" in maker.give(ref.LUTS / "nlog_to_pq_33.cube").text("look-why")


def test_of_two_quick_drops_the_last_wins(maker):
    slow = [write_clip("slow.mp4", [BARS] * 9, "h264"), write_cube("slow.cube", s_curve, 40)]
    maker.open().drop(
        *slow, still([[[372] * 3] * 8], "last.png"), write_cube("last.cube", s_curve, 2)
    )
    until(lambda: maker.text("picture-name") == "last.png")
    time.sleep(1.5)
    assert (maker.text("picture-name"), maker.text("look-name")) == ("last.png", "last.cube")


def test_a_link_s_look_stays_until_it_is_given_or_removed(maker):
    maker.open("view=Video&look=a.cube&look-space=rec709").type("exposure", "1")
    maker.click("#download")
    assert "look=a.cube&look-space=rec709" in maker.fragment() and "No LUT" in maker.text("message")
    maker.click("#remove-look")
    assert "look" not in maker.fragment() and maker.download().exists()


def test_a_dragged_slider_ends_in_the_right_link(maker):
    maker.open("size=17").run("""() => {
        const slider = document.getElementById("exposure-slider");
        for (let step = -75; step <= 75; step++) {
            slider.value = step / 20;
            slider.dispatchEvent(new Event("input"));
        }
    }""")
    until(lambda: "exposure=3.75" in maker.fragment())
    assert maker.text("message") == ""


@pytest.mark.parametrize(
    ("stored", "said"),
    [(BARS, "full range"), (64 + 876 * BARS / 1023, "legal"), ((BARS - 64) / 876 * 1023, "940")],
    ids=["full", "legal", "stretched"],
)
def test_a_still_s_levels_are_judged_from_its_pixels(maker, stored, said):
    assert said in maker.open().give(still(stored)).text("levels-note")
    assert codes_shown(maker) == pytest.approx(CODES, abs=5)
    maker.set("arrival", "recorded")
    assert codes_shown(maker) == pytest.approx(stored[0, ::64], abs=2.1)


@pytest.mark.parametrize(
    "options",
    [
        {"tags": TAGGED},
        {},
        {"tags": {"colorspace": "bt709"}},
        {"legal": True},
        {"legal": True, "tags": TAGGED},
        {"tags": TAGGED | {"color_primaries": "bt2020"}},
    ],
    ids=["tagged", "partly tagged", "untagged", "legal", "legal, tagged full", "bt2020"],
)
def test_a_clip_s_levels_are_judged_from_its_pixels(maker, options):
    said = maker.open().give(write_clip("a.mp4", [BARS] * 3, "h264", **options)).text("levels-note")
    assert ("legal" in said) == ("legal" in options)
    assert codes_shown(maker) == pytest.approx(CODES, abs=9)


@pytest.mark.parametrize("legal", [False, True])
@pytest.mark.parametrize("without", ["VideoFrame.prototype.copyTo", "window.VideoFrame"])
def test_where_the_browser_keeps_a_clip_s_planes(chrome, legal, without):
    chrome.open().run(f"() => {{ delete {without} }}")
    chrome.give(write_clip("a.mp4", [BARS] * 3, "h264", legal=legal, tags=TAGGED | {"range": "tv"}))
    assert ("above 940" in chrome.text("levels-note")) != legal
    assert codes_shown(chrome) == pytest.approx(CODES, abs=9)


def test_a_clip_can_be_scrubbed_and_shows_its_time(maker):
    codes = np.repeat([[372, 372, 372], [600, 450, 300]], 12, axis=0)[:, None, None]
    maker.open().give(write_clip("a.mp4", codes * np.ones((72, 128, 3)), "h264"))
    assert maker.preview()[9, 9] == pytest.approx(GREY, abs=0.015)
    maker.set("scrub", 0.9)
    until(lambda: maker.text("time") == "0:00.90")
    assert maker.preview()[9, 9] == pytest.approx(ref.video_view(codes[-1, 0, 0]), abs=0.03)


def test_an_editor_that_stretches_shows_the_same_picture(maker):
    maker.open("in-levels=legal").give(still(BARS))
    assert maker.preview()[9, 32::64] == pytest.approx(ref.video_view(CODES), abs=0.012)


def test_as_a_grading_monitor_shows_it(maker):
    signal, before = maker.open().give(still(BARS)).preview(), maker.download().read_text()
    maker.set("screen", "monitor")
    assert maker.preview() == pytest.approx(
        ref.colour.cctf_encoding(signal**2.4, "sRGB"), abs=0.005
    )
    assert maker.download().read_text() == before


def test_nikon_s_atom_sets_the_footage(maker):
    clip = write_clip("a.mp4", [np.full((72, 128, 3), 341)] * 2, "h264", tags=TAGGED)
    maker.open().run("() => { File.prototype.arrayBuffer = null }")
    maker.give(as_nikon(clip, "RWGLOG3G10"))
    until(lambda: "from=rl3g10_rwg" in maker.fragment())
    assert maker.preview()[9, 9] == pytest.approx(GREY, abs=0.015)
    maker.give(as_nikon(write_clip("b.mov", [BARS] * 2, "h264"), "STANDARD"))
    until(lambda: "finished picture" in maker.text("message"))


def test_the_sample_is_the_same_scene_in_either_log(maker):
    assert np.abs(maker.open().preview() - maker.open("from=log3g10").preview()).mean() < 0.005


def test_under_the_pointer_and_on_the_scopes(maker):
    scopes = "() => ['waveform', 'vectorscope'].map(id => document.getElementById(id).toDataURL())"
    plotted = maker.open().give(still(BARS)).run(scopes)
    assert maker.open("false-colour").give("a.png").run(scopes) == plotted
    maker.point(0.375, 0.5)
    until(
        lambda: maker.text("readout") == "Code 373 373 373 · +0.0 stops from grey · out 45 45 45%"
    )
    lit = """() => {
        const scope = document.getElementById("vectorscope").getContext("2d");
        const {data} = scope.getImageData(0, 0, 340, 340), all = [...Array(340 * 340).keys()];
        return all.filter(at => data[4 * at + 2] > 240 && data[4 * at + 3] == 255);
    }"""
    down, across = np.divmod(maker.run(lit), 340)
    ycbcr = ref.colour.RGB_to_YCbCr(ref.video_view(CODES[2]), out_legal=False)
    angle = np.arctan2(169.5 - down.min(), across.min() - 169.5)
    assert angle == pytest.approx(np.arctan2(ycbcr[2], ycbcr[1]), abs=0.06)


def test_the_lut_s_name(maker):
    maker.open("size=17").type("name", "Day 2/kitchen é.CUBE")
    assert maker.download().name == maker.command()[2] == "Day 2_kitchen é.cube"


def test_a_frame_that_is_not_delivered(maker):
    before = maker.open().preview()
    maker.run("""() => {
        const own = createImageBitmap;
        createImageBitmap = () => own(new ImageData(8, 8));
    }""")
    assert "blank" in maker.give(write_clip("a.mp4", [BARS] * 2, "h264")).text("message")
    assert np.array_equal(maker.preview(), before)


def test_h265_gets_its_sentence_where_it_cannot_be_played(chrome):
    ffmpeg(
        "-i",
        write_clip("a.mov", [BARS] * 2),
        "-f",
        "lavfi",
        "-i",
        "sine=d=1",
        "-c:v",
        "copy",
        "b.mov",
    )
    assert "proxy" in chrome.open().give("b.mov").text("message")


def test_a_lost_context_is_said_and_mended(maker):
    before = maker.open("exposure=1").give(still(BARS)).preview()
    maker.run("""() => {
        const gl = document.getElementById("picture").getContext("webgl2");
        window.card = gl.getExtension("WEBGL_lose_context");
        card.loseContext();
    }""")
    until(lambda: "graphics card" in maker.text("message"))
    maker.run("() => card.restoreContext()")
    until(lambda: maker.text("message") == "")
    assert np.array_equal(maker.preview(), before)


def test_a_message_is_on_a_phone_s_screen(maker):
    maker.resize(390, 760)
    maker.open().type("saturation", "x")
    maker.run("() => scrollTo(0, 1e4)")
    box = maker.run("() => document.getElementById('message').getBoundingClientRect().toJSON()")
    assert maker.run("() => document.documentElement.scrollWidth <= innerWidth")
    assert 0 <= box["top"] < box["bottom"] < maker.run("() => innerHeight")
    assert (ref.LUTS / "lut-maker.html").stat().st_size < 1_500_000
