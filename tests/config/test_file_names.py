"""The colour space that a file's name states, to hosts and to the commands."""

import numpy as np
import pytest
import reference as ref
from clips import flat
from file_name_cases import STATED, UNSTATED
from hypothesis import given
from hypothesis import strategies as st

from nlog_ocio.config import file_names
from nlog_ocio.footage.reading import inputs

CONFIGS = {path: ref.load(path) for path in (ref.CONFIG, ref.COMPAT, ref.BLENDER)}
MAIN = CONFIGS[ref.CONFIG]
every_config = pytest.mark.parametrize("path", CONFIGS, ids=lambda path: path.name)

# People put these aliases on files that are in another colour space. The manual lists them.
MISLEADING_ALIASES = {
    *("Nikon N-Log (LUT)", "nikon_nlog_lut", "nlog_lut", "nlog_rec709"),
    *("sRGB", "g22_rec709", "g24_rec709", "rec709_display", "Utility - Rec.709 - Display"),
    *("Camera Rec.709", "camera_rec709", "rec709_camera", "Utility - Rec.709 - Camera"),
}


def space_by_rules(config, name):
    return config.getCanonicalName(config.getColorSpaceFromFilepath(name)[0])


@every_config
def test_hosts_choose_the_stated_space(path):
    config = CONFIGS[path]
    for name, space in STATED.items():
        if path == ref.BLENDER and space.startswith("sRGB"):
            space = "sRGB"
        assert space_by_rules(config, name) == config.getCanonicalName(space), name


@every_config
def test_hosts_go_by_the_kind_of_file_if_the_name_states_nothing(path):
    config = CONFIGS[path]
    defaults = {
        "exr": "scene_linear" if path == ref.BLENDER else "ACES2065-1",
        "still": "default_byte",
        "movie": ref.REC1886,
    }
    for name, kind in UNSTATED.items():
        assert space_by_rules(config, name) == config.getCanonicalName(defaults[kind]), name


def test_the_commands_read_the_same_names():
    assert {name: file_names.stated_space(name).space for name in STATED} == STATED
    assert [name for name in UNSTATED if file_names.stated_space(name)] == []
    assert file_names.stated_space("A001 S-Log3 S-Gamut3.tif").word == "S-Log3 S-Gamut3"


def test_every_name_and_alias_states_its_own_space():
    wrong = {}
    for space in MAIN.getColorSpaces():
        if space.isData():
            continue
        extensions = ["exr", "tif"] if space.getEncoding() == "scene-linear" else ["mov", "tif"]
        for alias in {space.getName(), *space.getAliases()} - MISLEADING_ALIASES:
            if alias.startswith("nlog-ocio:"):
                continue
            for extension in extensions:
                name = f"/a/plate_{alias.removeprefix('ocio:')}.0001.{extension}"
                stated = file_names.stated_space(name)
                answers = {space_by_rules(MAIN, name), stated and stated.space}
                if answers != {space.getName()}:
                    wrong[name] = answers
    assert wrong == {}


TABLE_WORDS = [word for row in file_names.TABLE for word in row.words]
OTHER_WORDS = ["to", "graded", "LUT", "709", "0001", "v2", "slog3", "nlog", "Rec709", "é", "lin"]


@given(
    words=st.lists(st.sampled_from(TABLE_WORDS) | st.sampled_from(OTHER_WORDS), max_size=4),
    separator=st.sampled_from(["_", "-", " ", ".", ""]),
    change_case=st.sampled_from([str.lower, str.upper, str.title]),
    extension=st.sampled_from([".exr", ".TIF", ".png", ".mov", ".MTS"]),
)
def test_hosts_and_commands_agree_on_any_mix_of_words(words, separator, change_case, extension):
    name = "/nlog/a_" + change_case("_".join(words).replace("_", separator)) + extension
    assert file_names.space_in_hosts(name) == space_by_rules(MAIN, name)


def test_every_kind_of_clip_that_we_read_is_a_movie_to_hosts():
    for extension in inputs.CLIPS:
        assert space_by_rules(MAIN, "a" + extension) == ref.REC1886


def test_the_suggested_word_for_an_exr_works_in_hosts():
    assert file_names.word_for("ACEScg") == "acescg"
    assert file_names.word_for("Linear Rec.709 (sRGB)") == "lin_rec709"
    assert file_names.word_for("Nikon N-Log") is None
    for space in MAIN.getColorSpaces():
        if space.getEncoding() == "scene-linear":
            name = f"plate_{file_names.word_for(space.getName())}.exr"
            assert space_by_rules(MAIN, name) == space.getName()


@pytest.mark.parametrize(
    ("name", "word"),
    [
        ("a_slog3.tif", "slog3"),
        ("Graded N-Log.MOV", "Graded"),
        ("clip_nlog_709.mov", "709"),
        ("rec709_nlog.mov", "rec709"),
        ("my vlog of faces.tif", None),
        ("/graded/DSC_0001.MOV", None),
        ("DSC_0709.MOV", None),
    ],
)
def test_a_word_that_casts_doubt_on_n_log(name, word):
    assert file_names.doubtful_word(name) == word


def test_inspect_agrees_with_hosts_on_real_files(cli, tmp_path):
    for path in STATED:
        name = path.replace("\\", "/").rpartition("/")[2]
        if name.lower().endswith((".mov", ".mp4", ".mkv")):
            flat(name, frames=1)
        else:
            ref.write_image(name, np.full((16, 16, 3), 0.4))
        report = cli("inspect", name, "--json").json
        assert report["space"] == space_by_rules(MAIN, name), name
        (tmp_path / name).unlink()
