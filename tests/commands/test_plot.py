"""`nlog-ocio plot` and its figures."""

import sys
from pathlib import Path

import pytest
import reference as ref

from nlog_ocio import figures


def test_one_command_draws_every_figure_of_the_manual(cli):
    cli("plot", "all", "figures")
    drawn = sorted(Path("figures").iterdir())
    committed = sorted(ref.ROOT.glob("docs/figures/*"))
    assert [path.name for path in drawn] == [path.name for path in committed]
    assert all(ref.read_image(path).std() > 0.03 for path in drawn)


def test_the_curve_drawn_follows_nikons_formula():
    stops, codes = figures.curves().axes[0].lines[0].get_data()
    assert codes == pytest.approx(ref.to_code(0.18 * 2**stops), abs=0.01)


def test_the_cone_model_has_eight_panels():
    assert len(figures.cones().axes) == 8


def test_a_response_shows_each_channel():
    figure = figures.response(lambda rgb: rgb * [1, 0.5, 0.25], "$x")
    _diagonal, *channels = figure.axes[0].lines
    assert [line.get_ydata()[-1] for line in channels] == [1, 0.5, 0.25]


@pytest.mark.parametrize("out", ["a.png", "a.svg", "a.pdf"])
def test_a_response_overwrites_only_our_own_files(cli, out):
    Path(out).write_bytes(b"a holiday picture")
    cube = ref.LUTS / "nlog_to_rec709_33.cube"
    cli.refuses("plot", "response", cube, out, saying="--force")
    cli("plot", "response", cube, out, "--force")
    first = Path(out).read_bytes()
    cli("plot", "response", ref.LUTS / "picture-controls/NIKON/CUSTOMPC/PICCON06.NCP", out)
    assert Path(out).read_bytes() != first


def test_a_wrong_format_or_a_missing_file_or_package_is_refused(cli, monkeypatch):
    cli.refuses("plot", "curve", "a.gif", saying=".png")
    cli.refuses("plot", "response", "absent.cube", "a.png", saying="absent.cube")
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    cli.refuses("plot", "curve", "a.png", saying="pip install matplotlib")
