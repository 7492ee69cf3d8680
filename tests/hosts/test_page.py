"""The LUT that lut-maker.html downloads is the one that `bake` makes, from new and saved links."""

import numpy as np
import pytest
import reference as ref
from browser import in_all_browsers, wait_until
from looks import look
from page_helpers import ACES_VIEW, MAX_CIEDE2000, assert_matches_bake, lut_rows
from playwright.sync_api import expect

pytestmark = pytest.mark.hosts


@pytest.mark.parametrize(
    "fragment",
    [
        "",
        "view=Video&exposure=-1&white-balance=4300&size=33",
        "white-balance=2000&tint=-30&contrast=4&saturation=4&size=17",
        "white-balance=25000&tint=30&contrast=0.2&saturation=0&exposure=6&size=17",
        "white-balance=tungsten&camera-white-balance=5600&exposure=+1/3&tint=-2,5&out-levels=legal",
        f"{ACES_VIEW}&size=65",
        f"{ACES_VIEW}&exposure=2&white-balance=4567&tint=7&contrast=1.3&saturation=1.4"
        "&in-levels=legal",
        f"{ACES_VIEW}&exposure=-3&tint=-9&contrast=0.7&saturation=0.6&out-levels=legal",
        "false-colour&size=65",
        "view=False%20Colour&exposure=-0.7&white-balance=3200&contrast=1.2&clip-code=802",
        "false-colour&in-levels=legal&out-levels=legal&size=17&saturation=0",
        "from=Log3G10%20REDWideGamutRGB",
        f"from=log3g10&{ACES_VIEW}&exposure=-1&white-balance=F2&in-levels=legal&size=17",
        "from=rl3g10_rwg&false-colour&exposure=0,7&white-balance=4000",
        "from=rl3g10_rwg&false-colour&clip-stops=3.55&in-levels=legal&size=17",
        "white-balance=3200&exposure=-1&clip-code=900&size=17",
        "from=log3g10&white-balance=9000&tint=8&clip-stops=6&in-levels=legal&size=17",
    ],
)
@in_all_browsers
def test_the_download_matches_bake(maker, cli, fragment):
    maker.open(fragment)
    assert maker.text("message") == ""
    assert_matches_bake(maker, cli)


@pytest.mark.parametrize(
    ("fragment", "options"),
    [
        (
            "view=Video&exposure=-1&white-balance=4300&size=17",
            "--view Video --exposure -1 --white-balance 4300",
        ),
        ("look=a.cube&size=17", "--look a.cube --display-look --3d"),
        ("look=a.cube&display-look&tint=2&size=17", "--look a.cube --display-look --tint 2"),
        (
            "view=Video&look=a.cube&look-space=rec709&size=17",
            "--view Video --look a.cube --look-space rec709",
        ),
        ("false-color&clip-code=802.4&look=a.cube&size=17", "--false-colour --clip-code 802"),
    ],
)
def test_links_from_release_0_1_0_give_the_same_lut(maker, cli, fragment, options):
    ref.write_cube("a.cube", lambda rgb: rgb**1.5, 5)
    maker.open(fragment)
    if "--look" in options:
        maker.load("a.cube")
    cli("bake", "b.cube", *options.split(), "--size", 17, "--no-fit", "--quiet")
    assert ref.ciede2000(lut_rows(maker.download()), lut_rows("b.cube")).max() < MAX_CIEDE2000


def test_clipped_whites_can_be_kept_neutral(chromium):
    lamp_and_skin = np.array([[900, 900, 900], [480, 400, 330]]) / 1023
    chromium.open("white-balance=3200&exposure=-2")
    tinted_lamp, skin = ref.through(chromium.download(), lamp_and_skin)
    assert np.ptp(tinted_lamp) > 0.05

    chromium.click("#keepsWhitesNeutral")
    chromium.type("clip-code", "900")
    neutral_lamp, skin_with_limit = ref.through(chromium.download(), lamp_and_skin)
    assert np.ptp(neutral_lamp) < 0.002
    assert skin_with_limit == pytest.approx(skin, abs=1e-5)
    assert "--clip-code 900" in chromium.options()

    # With no white balance the level does nothing. The page says so, and only the link keeps it.
    chromium.click("#reset-white-balance")
    assert chromium.options() == "--view Video --exposure -2 --size 33"
    assert "no effect" in chromium.text("clip-hint")
    assert "clip-code=900" in chromium.fragment()


def test_a_file_name_with_markup_and_shell_syntax_stays_text(chromium, cli):
    name = "-<img src=x onerror=alert(1)>'\"$(id)`\nLUT_3D_SIZE 2.cube"
    ref.write_cube(name, look, 2)
    chromium.open().load(name)
    assert_matches_bake(chromium, cli)


def test_unusable_parts_of_a_link_are_reported_as_text(chromium):
    chromium.open("<img src%3Dx>=1&exposure=99&view=<b>&size=32&__proto__=1&tint=3&%")
    expect(chromium.message).to_contain_text('check the settings. "<img src=x>" is not a setting')
    assert chromium.options() == "--view Video --tint 3 --size 33"
    assert chromium.page.locator("img, b").count() == 0

    chromium.open("white-balance=2000&tint=30")
    expect(chromium.message).to_contain_text("No real light")


@in_all_browsers
def test_the_link_holds_the_last_value_of_a_dragged_slider(maker):
    maker.open("size=17")
    maker.run("""() => {
        const slider = document.getElementById("exposure-slider");
        for (let step = -75; step <= 75; step++) {
            slider.value = step / 20;
            slider.dispatchEvent(new Event("input"));
        }
    }""")
    wait_until(lambda: "exposure=3.75" in maker.fragment())
    assert maker.text("message") == ""


def test_a_typed_name_is_made_safe_for_a_file(maker):
    maker.open("size=17").type("name", "Day 2/kitchen é.CUBE")
    assert maker.download().name == "Day 2_kitchen é.cube"
    assert maker.command()[2] == "Day 2_kitchen é.cube"


def test_the_page_is_a_small_file():
    assert (ref.LUTS / "lut-maker.html").stat().st_size < 1_500_000
