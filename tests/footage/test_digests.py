"""The source and job digests in converted files stay the same from release to release."""

import dataclasses
import inspect
import os
import shutil
from pathlib import Path

import pytest
import reference as ref

import nlog_ocio
from nlog_ocio import Look, Recipe
from nlog_ocio.footage.reading.inputs import Input
from nlog_ocio.footage.reading.provenance import read_provenance
from nlog_ocio.footage.writing import digests
from nlog_ocio.footage.writing.conversion import prepare_conversion
from nlog_ocio.footage.writing.options import ConvertOptions

FIXTURES = Path(__file__).parent.parent / "version3"
CLIP = FIXTURES / "monday" / "DSC_0001.MOV"
TWO_GRADES = """<ColorCorrectionCollection>
<ColorCorrection id="a"><SatNode><Saturation>0.9</Saturation></SatNode></ColorCorrection>
<ColorCorrection id="b"><SatNode><Saturation>0.5</Saturation></SatNode></ColorCorrection>
</ColorCorrectionCollection>"""
CONFIG_WITH_A_LUT = """ocio_profile_version: 1
search_path: .
roles: {default: linear}
displays: {Monitor: [!<View> {name: Film, colorspace: film}]}
colorspaces:
  - !<ColorSpace> {name: linear}
  - !<ColorSpace>
    name: film
    from_reference: !<FileTransform> {src: a.cube, interpolation: linear}
"""
WARM = {"white_balance": 3200}
# No two of these recipes give the same output.
RECIPES = [
    {},
    {"source": "Nikon N-Log"},
    {"source": "ACEScct"},
    {"target": "ACEScct"},
    {"display": "srgb"},
    {"view": "Video"},
    {"config": "my.ocio", "via": "linear=ACEScg", "target": "film"},
    {"config": "my.ocio", "via": "linear=ACES2065-1", "target": "film"},
    {"in_levels": "legal"},
    {"out_levels": "legal"},
    {"correction": ((1.1, 0, 0), (0, 1, 0), (0, 0, 1))},
    {"correction": ((1.1000001, 0, 0), (0, 1, 0), (0, 0, 1))},
    {"exposure": 1},
    WARM,
    WARM | {"camera_white_balance": 5600},
    WARM | {"tint": 3},
    WARM | {"cat": "bradford"},
    WARM | {"clip_code": 900},
    WARM | {"clip_code": 901},
    WARM | {"clip_stops": 4},
    {"contrast": 1.1},
    {"saturation": 1.1},
    {"look": "a.cube"},
    {"look": "b.cube"},
    {"look": ["a.cube", "b.cube"]},
    {"look": ["b.cube", "a.cube"]},
    {"look": "a.cube", "look_space": "ACEScct"},
    {"look": "a.cube", "display_look": True},
    {"look": "grades.ccc", "look_id": "a"},
    {"look": "grades.ccc", "look_id": "b"},
    {"false_colour": True},
    {"false_colour": True, "clip_code": 900},
]
# No two of these sets of options give the same output.
OPTIONS = [
    {},
    {"codec": "h265"},
    {"width": 640},
    {"fps": 25},
    {"range": "legal"},
    {"matrix": "bt2020"},
    {"out": "a.##.exr"},
    {"out": "a.##.exr", "compression": "dwaa"},
    {"out": "a.##.exr", "first_frame": 1001},
]


@pytest.fixture(autouse=True)
def looks_and_config(cli):
    ref.write_cube("a.cube", lambda rgb: rgb, 2)
    ref.write_cube("b.cube", lambda rgb: 0.9 * rgb, 2)
    Path("grades.ccc").write_text(TWO_GRADES, encoding="utf-8")
    Path("my.ocio").write_text(CONFIG_WITH_A_LUT, encoding="utf-8")


def settings_digest(recipe=None, out="a.mp4", **options):
    options = ConvertOptions(out=Path(out), **options)
    return prepare_conversion(recipe or Recipe(), options).settings_digest


def test_the_job_digest_is_pinned():
    """If this fails, `--skip-existing` would write all of a user's earlier files again."""
    look = Look(FIXTURES / "look.cube")
    recipe = Recipe(view="Video", exposure=0.5, white_balance=3200, clip_code=900, look=look)
    (plates,) = nlog_ocio.convert(CLIP, "a.##.exr")
    (movie,) = nlog_ocio.convert(CLIP, "a.mp4", recipe, width=16)
    assert read_provenance(plates.files[0])[:2] == (
        "c4c0b5319878122e",
        "v4a63225a755c3faa59cfbd0f0",
    )
    assert read_provenance(movie.files[0])[:2] == ("c4c0b5319878122e", "v4209c7dcab45f10cb593be42b")


def test_the_source_digest_of_a_large_clip_is_the_one_that_release_0_3_gave():
    clip = Path("a.mov")
    clip.write_bytes(bytes(range(251)) * 12_000)
    assert digests.source_digest(Input(clip, "a", {})) == "d50cc1089daf421f"


def test_the_source_digest_of_stills_is_the_one_that_release_0_3_gave(monkeypatch):
    sequence = Input(Path("shot.####.TIF"), "shöt", {1: Path("shot.0001.TIF")})
    with monkeypatch.context() as patch:
        # The digest includes the folder's absolute path, which must be the same on every system.
        patch.setattr(os.path, "realpath", lambda path: "/footage/scans")
        patch.setattr(os.path, "normcase", lambda path: path)
        digest = digests.source_digest(sequence)
    assert digest == "9e4aaf131a06a954"


def test_every_value_that_changes_the_output_changes_the_digest():
    found = [settings_digest(Recipe(**fields)) for fields in RECIPES]
    assert len(set(found)) == len(RECIPES)
    found = [settings_digest(**options) for options in OPTIONS]
    assert len(set(found)) == len(OPTIONS)


def test_no_field_of_the_recipe_or_argument_of_convert_is_forgotten():
    only_for_luts = {"size", "always_3d", "fit"}
    recipe_fields = {field.name for field in dataclasses.fields(Recipe)}
    assert recipe_fields == set().union(*RECIPES) | only_for_luts

    tested_elsewhere = {"inputs", "recipe", "frames"}
    without_effect = {"skip_existing", "force", "progress", "on_error", "on_skip"}
    arguments = set(inspect.signature(nlog_ocio.convert).parameters)
    assert arguments == set().union(*OPTIONS) | tested_elsewhere | without_effect


@pytest.mark.parametrize(
    "fields", [{"look": "a.cube"}, {"config": "my.ocio", "via": "linear=ACEScg", "target": "film"}]
)
def test_the_content_of_a_lut_changes_the_digest(fields):
    before = settings_digest(Recipe(**fields))
    shutil.copy("b.cube", "a.cube")
    assert settings_digest(Recipe(**fields)) != before


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ({"view": "Video"}, {"view": "video"}),
        ({"source": "nlog"}, {"source": "Nikon N-Log"}),
        ({"exposure": 1}, {"exposure": 1.0}),
        ({}, {"exposure": -0.0, "size": 17}),
        ({"white_balance": 3200}, {"white_balance": "3200K"}),
        ({"look": "a.cube"}, {"look": "renamed.cube"}),
    ],
)
def test_spelling_does_not_change_the_digest(first, second):
    shutil.copy("a.cube", "renamed.cube")
    assert settings_digest(Recipe(**first)) == settings_digest(Recipe(**second))


def test_a_clip_is_not_skipped_after_it_was_renamed_to_state_its_colour_space(cli):
    for name in ("a.mov", "a_log3g10.mov"):
        shutil.copy(CLIP, name)
        assert "1 written" in cli("convert", name, "--out", "b.##.exr", "--skip-existing").out
