"""The controls of lut-maker.html: typing, picking a grey, the readout, scopes and layout."""

import re

import numpy as np
import pytest
import reference as ref
from browser import in_all_browsers, wait_until
from page_helpers import (
    BAR_CENTRES,
    BAR_CODES,
    BARS,
    GREY_ON_SCREEN,
    RANDOM_BYTES,
    lut_header,
    write_still,
    write_still_from_bytes,
)
from playwright.sync_api import expect

pytestmark = pytest.mark.hosts


def invalid_values(maker):
    """Return the text of each box that is marked in red."""
    return maker.run(
        "() => [...document.querySelectorAll('[aria-invalid=true]')].map(box => box.value)"
    )


def readout(maker):
    return [maker.text(f"readout-{part}") for part in ("codes", "stops", "output")]


def scope_images(maker):
    return maker.run(
        "() => ['waveform', 'vectorscope'].map(id => document.getElementById(id).toDataURL())"
    )


@pytest.mark.parametrize(
    ("box", "typed", "accepted"),
    [
        ("exposure", "0,7", "0.7"),
        ("exposure", "-1/3", "-0.333333"),
        ("tint", "+2,5", "2.5"),
        ("contrast", "11/10", "1.1"),
        ("white-balance", "3200 k", "3200"),
    ],
)
def test_numbers_are_read_as_bake_reads_them(maker, box, typed, accepted):
    maker.open("size=17").type(box, typed, enter=False)
    assert re.search(rf"{accepted}\b", lut_header(maker.download()))
    assert f"--{box} {accepted} " in maker.options()
    assert maker.value(box) == accepted


@in_all_browsers
def test_a_click_works_even_if_leaving_a_box_brings_up_a_hint(maker):
    maker.open().type("white-balance", "3200", enter=False)
    maker.click("#pick")
    assert maker.run("() => document.getElementById('pick').ariaPressed") == "true"
    assert maker.text("balance-hint") != ""
    assert "3200" in maker.text("command")


@in_all_browsers
def test_an_invalid_value_stops_the_download_and_stays_marked(maker):
    maker.open("exposure=1&size=17")
    maker.run("() => { URL.createObjectURL = () => window.madeDownload = true }")
    maker.type("exposure", "1.2.3")
    maker.set("saturation-slider", 1.2)
    maker.click("#download")
    assert "1.2.3" in maker.text("message")
    assert "No LUT" in maker.text("message")
    assert invalid_values(maker) == ["1.2.3"]
    assert not maker.run("() => window.madeDownload")

    maker.set("exposure-slider", -1)
    assert invalid_values(maker) == []
    assert maker.text("message") == ""


def test_a_refused_tint_is_accepted_once_the_light_allows_it(maker):
    maker.open("size=17").type("white-balance", "2000")
    maker.type("tint", "30")
    assert "No real light" in maker.text("message")
    maker.type("white-balance", "5000")
    assert "--tint 30" in maker.options()
    assert invalid_values(maker) == []


def test_white_balance_is_relative_to_the_camera_setting(maker):
    maker.open().type("white-balance", "3200")
    assert "6500" in maker.text("balance-hint")
    maker.type("camera-white-balance", "3200")
    grey = ref.through(maker.download(), [[372 / 1023] * 3])[0]
    assert grey == pytest.approx(GREY_ON_SCREEN, abs=2e-3)


@in_all_browsers
def test_picking_a_grey_keeps_the_camera_setting(maker):
    maker.open("camera-white-balance=5600")
    assert maker.value("camera-white-balance") == "5600"
    maker.load(write_still([[[400, 372, 345]] * 64]))
    maker.click("#is-card")
    maker.click("#pick")
    maker.point_at(0.5, 0.5, click=True)
    wait_until(lambda: "--white-balance" in maker.options())
    assert maker.preview()[0, 9] == pytest.approx(GREY_ON_SCREEN, abs=0.006)
    assert "--camera-white-balance 5600" in maker.options()


@pytest.mark.parametrize("device", ["pointer", "keyboard"])
def test_picking_a_grey_card_sets_white_balance_and_exposure(chromium, device):
    fluorescent = ref.colour.CCS_ILLUMINANTS["CIE 1931 2 Degree Standard Observer"]["FL2"]
    card = ref.colour.XYZ_to_RGB(0.4 * ref.colour.xy_to_XYZ(fluorescent), "ITU-R BT.2020")
    pixels = RANDOM_BYTES.copy()
    pixels[4:12, 40:56] = np.rint(ref.to_code(card) / 1023 * 255)
    chromium.open("size=65").load(write_still_from_bytes(pixels))

    page = chromium.page
    page.get_by_label("18% card").check()
    page.get_by_role("button", name="Pick a grey").press("Enter")
    if device == "keyboard":
        for key in ["Shift+ArrowRight"] * 2 + ["Shift+ArrowUp"] * 3 + ["Enter"]:
            page.keyboard.press(key)
    else:
        chromium.point_at(0.75, 0.2, click=True)
    assert chromium.preview()[8, 48] == pytest.approx(GREY_ON_SCREEN, abs=0.006)
    assert "white-balance=4" in page.url


def test_a_lut_for_legal_range_input_previews_the_same_picture(maker):
    maker.open("in-levels=legal").load(write_still(BARS))
    assert maker.preview()[9, BAR_CENTRES] == pytest.approx(ref.video_view(BAR_CODES), abs=0.012)


def test_the_grading_monitor_preview_leaves_the_lut_unchanged(maker):
    signal = maker.open().load(write_still(BARS)).preview()
    lut_before = maker.download().read_bytes()
    maker.set("screen", "monitor")
    expected = ref.colour.cctf_encoding(signal**2.4, "sRGB")
    assert maker.preview() == pytest.approx(expected, abs=0.005)
    assert maker.download().read_bytes() == lut_before


def test_the_scopes_and_the_readout_ignore_false_colour(maker):
    scopes_of_video_view = scope_images(maker.open().load(write_still(BARS)))
    maker.open("false-colour").load("a.png")
    assert scope_images(maker) == scopes_of_video_view

    maker.point_at(0.375, 0.5)
    wait_until(lambda: readout(maker) == ["373 373 373", "+0.0 stops", "45 45 45%"])


def test_the_readout_follows_the_settings_and_the_picture(chromium):
    chromium.open().load(write_still(BARS)).point_at(0.375, 0.5)
    assert readout(chromium) == ["373 373 373", "+0.0 stops", "45 45 45%"]

    chromium.set("exposure-slider", 1)
    codes, stops, output = readout(chromium)
    assert (codes, stops) == ("373 373 373", "+0.0 stops")
    one_stop_up = ref.to_code(2 * ref.to_linear(np.full(3, 373)))
    percentages = [int(number) for number in output.rstrip("%").split()]
    assert percentages == pytest.approx(100 * ref.video_view(one_stop_up), abs=1)

    chromium.load(write_still(np.full((8, 8, 3), 602), "brighter.png"))
    assert readout(chromium)[0] == "602 602 602"


@in_all_browsers
def test_the_controls_fit_a_laptop_window(maker):
    maker.open()
    assert maker.run("() => [innerWidth, innerHeight]") == [1366, 650]
    assert maker.run("() => document.documentElement.scrollHeight") == 650
    assert maker.run("() => controls.scrollHeight == controls.clientHeight")
    assert maker.box("exposure-slider")["width"] > 200
    assert maker.box("waveform")["height"] > 200
    assert maker.box("vectorscope")["height"] > 200
    labels_that_do_not_fit = maker.run("""() => {
        const labels = [...document.querySelectorAll(":is(.row, .pair) > :first-child")];
        const isTooBig = label => label.scrollWidth > label.clientWidth || label.clientHeight > 24;
        return labels.filter(isTooBig).map(label => label.textContent);
    }""")
    assert labels_that_do_not_fit == []

    maker.load(ref.write_cube("a.cube", np.sqrt, 5))
    for element_id in ("look-file", "look-controls"):
        assert maker.box(element_id)["top"] >= 0
        assert maker.box(element_id)["bottom"] < maker.box("finish")["top"]


def test_the_vectorscope_plots_a_colour_at_its_hue(maker):
    maker.open().load(write_still(BARS))
    side = 340
    bright_pixels = maker.run(
        """side => {
            const scope = document.getElementById("vectorscope").getContext("2d");
            const {data} = scope.getImageData(0, 0, side, side);
            const pixels = [...Array(side * side).keys()];
            return pixels.filter(pixel => data[4 * pixel + 2] > 240 && data[4 * pixel + 3] == 255);
        }""",
        side,
    )
    # The greys lie at the centre, and the one coloured bar lies above it and to its left.
    rows, columns = np.divmod(bright_pixels, side)
    centre = (side - 1) / 2
    plotted_hue = np.arctan2(centre - rows.min(), columns.min() - centre)
    _luma, cb, cr = ref.colour.RGB_to_YCbCr(ref.video_view(BAR_CODES[2]), out_legal=False)
    assert plotted_hue == pytest.approx(np.arctan2(cr, cb), abs=0.06)


def test_the_page_works_by_keyboard_on_a_narrow_screen(chromium):
    page = chromium.page
    chromium.resize(360, 740)
    chromium.open("false-colour")
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert chromium.box("picture")["y"] < 80
    expect(page.locator("#legend li")).to_have_count(12)
    unlabelled_ids = page.eval_on_selector_all(
        "input, select",
        "all => all.filter(each => !each.labels.length && !each.ariaLabel).map(each => each.id)",
    )
    assert unlabelled_ids == []

    key_for_control = {"view": "ArrowLeft", "exposure-slider": "ArrowLeft", "size": "ArrowUp"}
    for _ in range(50):
        page.keyboard.press("Tab")
        focused = page.evaluate("document.activeElement.id || document.activeElement.name")
        if focused == "download":
            break
        if focused in key_for_control:
            page.keyboard.press(key_for_control[focused])
    with page.expect_download() as download:
        page.keyboard.press("Enter")
    assert download.value.suggested_filename == "nlog_to_rec709_aces_-0.05ev_17.cube"


def test_a_message_stays_in_sight_on_a_phone(maker):
    maker.open().resize(390, 760)
    maker.type("saturation", "x")
    maker.run("() => scrollTo(0, 1e4)")
    message = maker.box("message")
    assert maker.run("() => document.documentElement.scrollWidth <= innerWidth")
    assert 0 <= message["top"] < message["bottom"] < maker.run("() => innerHeight")


def test_a_browser_without_webgl_2_gets_an_explanation(chromium):
    chromium.page.add_init_script("HTMLCanvasElement.prototype.getContext = () => null")
    expect(chromium.open().message).to_contain_text("needs WebGL 2")
    expect(chromium.page.get_by_role("button", name="Download LUT")).to_be_disabled()


def test_a_lost_webgl_context_is_reported_and_restored(maker):
    before = maker.open("exposure=1").load(write_still(BARS)).preview()
    maker.run("""() => {
        const gl = document.getElementById("picture").getContext("webgl2");
        window.contextControl = gl.getExtension("WEBGL_lose_context");
        contextControl.loseContext();
    }""")
    wait_until(lambda: "graphics card" in maker.text("message"))
    maker.run("() => contextControl.restoreContext()")
    wait_until(lambda: maker.text("message") == "")
    assert np.array_equal(maker.preview(), before)
