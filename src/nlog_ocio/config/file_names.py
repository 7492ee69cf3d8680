"""Which colour space a file name states. The commands and the configs' file rules both use this.

A name states a colour space if it has one of that space's words, and no later word names another
kind of colour: `clip_nlog_to_rec709.mov` is Rec.709. Folders and letter case do not count.

In an EXR, a linear space's word overrides later log and display words, because an export often
keeps the name of its clip. So `plate_acescg_nlog.exr` and `plate_acescg_rec709.exr` are ACEScg.

The "to" rule: some words also cancel a word that comes after them, unless "to" stands directly
before that word. `clip_rec709_nlog.mov` states nothing, but `clip_rec709_to_nlog.mov` is N-Log.
`Row.unless` lists these words.

In the words below, "_" stands for any run of separators or for none. So "n_log" matches "NLog",
"N-Log" and "n log".
"""

import re
from functools import cache
from typing import NamedTuple

from . import names

MOVIE_EXTENSIONS = (
    *("mp4", "mov", "mxf", "m4v", "mkv", "mts", "m2ts", "ts"),
    *("avi", "webm", "mpg", "mpeg", "wmv"),
)

# After a space's word, these words show that the file has become something else. They are regular
# expressions. Some state no colour space themselves: "slog3" does not give the gamut.
_ACES_WORD = "aces(cg|cct?)?"
_REC709_WORD = "(rec|bt|r)_(709|1886)"
_DISPLAY_WORDS = (_REC709_WORD, "srgb", "sdr", "hlg", "pq")
_OTHER_LOG_WORDS = ("(s|c|f|d|canon_)-?log|v-log|vlog_vgamut|log-?c", "apple_log|(rl|log)_3_g_10")
_NON_LINEAR_WORDS = ("n_log", *_OTHER_LOG_WORDS, *_DISPLAY_WORDS)
_ANY_LINEAR_WORDS = (_ACES_WORD, "lin(ear)?")
# A bare "linear" does not contradict a linear space, as in "plate_acescg_linear.exr".
_OTHER_LINEAR_WORDS = (_ACES_WORD, "to_lin", "lin(ear)?_(ap|rec|srgb|n_gamut)")
# These words show that log or HDR footage has become a finished picture.
_FINISHED_WORDS = ("graded?", "converted", "baked", "lut")


class Row(NamedTuple):
    """The words that state one colour space.

    `is_finished` is set for SDR displays and textures, which are finished pictures already. So
    `clip_rec709_graded.mov` is still Rec.709. In the other rows, one of `_FINISHED_WORDS` after the
    word contradicts it: `clip_nlog_graded.mov` and `clip_hlg_graded.mov` state nothing. The
    exception is a linear space in an EXR, so `plate_acescg_graded.exr` is ACEScg.
    """

    space: str
    words: tuple[str, ...]
    # The row does not fit a name that has one of these, unless "to" comes right before its word.
    unless: tuple[str, ...] = ()
    is_linear: bool = False  # Only the name of an EXR or a TIFF can state a linear space.
    in_exr: bool = False  # The name of an EXR can state a non-linear space only if this is set.
    is_finished: bool = False  # If so, a word such as "graded" does not contradict it.


class StatedSpace(NamedTuple):
    """A colour space, and the word of the file name that states it, as it is spelt there."""

    space: str
    word: str


def _linear(space: str, *gamuts: str, other_words: tuple[str, ...] = ()) -> Row:
    """Return the row of a linear space, whose words are "lin" or "linear" and then a gamut."""
    words = list(other_words)
    for gamut in gamuts:
        words += [f"lin_{gamut}", f"linear_{gamut}"]
    return Row(space, tuple(words), is_linear=True)


def _log(space: str, *words: str, in_exr: bool = False) -> Row:
    """Return the row of a log space. With `in_exr`, the name of an EXR can state it too."""
    return Row(space, words, in_exr=in_exr)


def _nlog(space: str, *words: str) -> Row:
    """Return the row of an N-Log space. Finished pictures often keep "nlog" in their names."""
    unless = (*_FINISHED_WORDS, *_DISPLAY_WORDS, _ACES_WORD, "linear", "n_log_to")
    return Row(space, words, unless=unless)


def _hdr(space: str, *words: str) -> Row:
    """Return the row of an HDR display. A later word such as "graded" contradicts it."""
    return Row(space, words)


def _sdr(space: str, *words: str) -> Row:
    """Return the row of an SDR display or a texture. The "rec709" of "lin_rec709" is neither."""
    return Row(space, words, unless=("lin(ear)?_(rec|srgb|adobe|display)(rgb)?",), is_finished=True)


# The first row that fits counts, so a word must stand above any shorter word that is part of it.
# `word_for` suggests the first word of a row. The formatter would put each word on its own line.
# fmt: off
TABLE = (
    _log(names.ACESCCT, "aces_cct", in_exr=True),
    _log(names.ACESCC, "aces_cc", in_exr=True),
    _linear(names.ACESCG, "ap_1", other_words=("acescg", "aces_cg")),
    _linear(names.LINEAR_REC709, "rec_709", "srgb", "rec_709_srgb"),
    _linear(names.LINEAR_REC2020, "rec_2020"),
    _linear(names.N_GAMUT, "n_gamut"),
    _linear(names.LINEAR_P3, "p3_d65", "display_p3"),
    _linear("Linear AdobeRGB", "adobe_rgb"),
    _linear(names.XYZ_SCENE, "cie_xyz_d65_scene", other_words=("cie_xyz_d65_scene",)),
    _linear("Linear Apple Wide Gamut", "apple_wide_gamut", "apple_wg"),
    _linear("Linear ARRI Wide Gamut 3", "awg_3", "arri_wide_gamut_3", "alexa_wide"),
    _linear("Linear ARRI Wide Gamut 4", "awg_4", "arri_wide_gamut_4"),
    _linear("Linear BMD WideGamut Gen5", "bmd_wide_gamut_gen_5", "bmd_wg_5"),
    _linear("Linear DaVinci WideGamut", "davinci_wide_gamut", "dwg"),
    _linear("Linear CinemaGamut D55", "cinema_gamut_d55", "canon_cgamut_day", "cgamut_d55",
            "canon_cinema_gamut_daylight"),
    _linear("Linear D-Gamut", "d_gamut"),
    _linear("Linear V-Gamut", "v_gamut"),
    _linear("Linear REDWideGamutRGB", "rwg", "red_wide_gamut_rgb"),
    _linear("Linear Venice S-Gamut3.Cine", "venice_s_gamut_3_cine", "sgamut3cine_venice"),
    _linear("Linear Venice S-Gamut3", "venice_s_gamut_3", "sgamut3_venice"),
    _linear("Linear S-Gamut3.Cine", "s_gamut_3_cine"),
    _linear("Linear S-Gamut3", "s_gamut_3"),
    _linear(names.ACES, "ap_0", other_words=("aces",)),

    _nlog(names.NLOG_STRETCHED, "n_log_stretched"),
    _nlog(names.NLOG_PICTURE_CONTROL, "n_log_picture_control"),
    _nlog(names.NLOG, "n_log"),
    _log(names.LOG3G10, "log_3_g_10", "rl_3_g_10_rwg", "red_log_3_g_10"),
    _log("Apple Log 2", "apple_log_2", "apple_log_apple_wg"),
    _log("Apple Log", "apple_log"),
    _log("ARRI LogC3 (EI800)", "arri_log_c_3_ei_800", "log_c_3_ei_800_alexa_wide",
         "arri_log_c_3_awg_3", "arri_v_3_log_c_ei_800"),
    _log("ARRI LogC4", "arri_log_c_4"),
    _log("BMDFilm WideGamut Gen5", "bmd_film_wide_gamut_gen_5", "bmd_film_5_wg_5"),
    _log("DaVinci Intermediate WideGamut", "da_vinci_intermediate_wide_gamut", "davinci_dwg"),
    _log("CanonLog2 CinemaGamut D55", "canon_log_2_cinema_gamut_d_55", "canon_log_2_c_gamut_day",
         "canon_log_2_c_gamut_d_55", "canon_log_2_cinema_gamut_daylight"),
    _log("CanonLog3 CinemaGamut D55", "canon_log_3_cinema_gamut_d_55", "canon_log_3_c_gamut_day",
         "canon_log_3_c_gamut_d_55", "canon_log_3_cinema_gamut_daylight"),
    _log("D-Log D-Gamut", "d_log_d_gamut", "dji_log_d_gamut"),
    _log("V-Log V-Gamut", "v_log_v_gamut"),
    _log("S-Log3 Venice S-Gamut3.Cine", "s_log_3_venice_s_gamut_3_cine",
         "s_log_3_venice_s_gamut_cine", "slog3_sgamut3cine_venice"),
    _log("S-Log3 Venice S-Gamut3", "s_log_3_venice_s_gamut_3", "slog3_sgamut3_venice"),
    _log("S-Log3 S-Gamut3.Cine", "s_log_3_s_gamut_3_cine", "s_log_3_s_gamut_cine"),
    _log("S-Log3 S-Gamut3", "s_log_3_s_gamut_3"),
    _log("ADX10", "adx_10"),
    _log("ADX16", "adx_16"),

    _hdr(names.PQ_P3_DISPLAY, "st_2084_p3_d65", "pq_p3_d65"),
    _hdr(names.PQ_DISPLAY, "rec_2100_pq", "pq_rec_2020"),
    _hdr(names.HLG_DISPLAY, "hlg"),
    _hdr(names.P3_HDR_DISPLAY, "display_p3_hdr", "srgbe_p3_d65"),
    _sdr(names.P3_DISPLAY, "display_p3_display", "srgb_p3_d65_display"),
    _sdr(names.GAMMA26_P3_DISPLAY, "g26_p3_d65", "p3_d65_display"),

    _sdr(names.P3_TEXTURE, "srgb_p3_d65", "srgb_encoded_p3_d65", "srgb_display_p3"),
    _sdr("sRGB Encoded AP1", "srgb_ap_1", "srgb_encoded_ap_1"),
    _sdr("Gamma 2.2 Encoded AP1", "g22_ap_1", "g22_encoded_ap_1", "gamma_2_2_ap_1",
         "gamma_2_2_encoded_ap_1"),
    _sdr("Gamma 2.2 Encoded AdobeRGB", "adobe_rgb"),
    _sdr("Gamma 1.8 Encoded Rec.709", "g18_rec_709", "g18_encoded_rec_709", "gamma_1_8_rec_709",
         "gamma_1_8_encoded_rec_709"),
    _sdr("Gamma 2.2 Encoded Rec.709", "g22_rec_709_tx", "g22_rec_709_scene", "g22_encoded_rec_709",
         "gamma_2_2_rec_709_texture", "gamma_2_2_encoded_rec_709"),
    _sdr(names.GAMMA24_TEXTURE, "g24_rec_709_tx", "g24_rec_709_scene", "g24_encoded_rec_709",
         "gamma_2_4_rec_709_texture", "gamma_2_4_encoded_rec_709"),
    _sdr("Camera Rec.709", "itu_709_rec_709"),
    _sdr(names.SRGB_TEXTURE, "srgb_texture", "srgb_tx", "srgb_rec_709_scene",
         "srgb_encoded_rec_709_srgb"),

    # Such names as "g22_rec709" and "camera_rec709" are aliases of textures, but people give them
    # to finished movies, so they fall to these rows.
    _sdr(names.GAMMA22_DISPLAY, "g22_rec_709", "gamma_2_2_rec_709"),
    _sdr(names.SRGB_DISPLAY, "srgb", "srgb_rec_709_display"),
    _sdr(names.REC1886_DISPLAY, "rec_709", "rec_1886", "bt_709", "bt_1886", "r_709"),
)
# fmt: on

# The patterns must mean the same to Python and to OCIO, whose expressions match a whole path and
# cannot look behind. OCIO compiles every rule again for each file, and nearly all of that time goes
# to character classes, so the patterns have as few as possible.
_FOLDERS = r"(.*(/|\\))?(?!.*(/|\\))"
_WORD_START = "(.*[^A-Za-z])?"
_WORD_END = "(?![A-Za-z])"
_SEPARATORS = r"(_|-| |\.|\()*"
# A bare 709 may be a take or a frame, except straight after a word, as in "clip_nlog_709".
_NOT_709 = "(?!(_|-| )?(to(_|-| )?)?709(?![0-9]))"


def _any_of(words: tuple[str, ...]) -> str:
    """Return a pattern for any one of the words, in which "_" matches any separators or none."""
    return "(" + "|".join(words).replace("_", _SEPARATORS) + ")"


def _none_of(words: tuple[str, ...]) -> str:
    """Return a pattern that fails if the rest of the name has one of the words."""
    return f"(?!{_WORD_START}{_any_of(words)}{_WORD_END})"


def _extension(*extensions: str) -> str:
    return rf".*\.({'|'.join(extensions)})$"


def _ending(row: Row) -> str:
    """Return the pattern for what may follow the row's word, up to the end of the name.

    After a linear word, a conflicting linear word always contradicts it. Log, display and
    finished-picture words do so in a TIFF but not in an EXR. After a non-linear word, any linear,
    log or display word contradicts it. So do a finished-picture word and a bare "709" straight
    after it, unless the row has `is_finished`.
    """
    if row.is_linear:
        # An export to EXR often keeps words from the name of the clip that it came from.
        exr = _extension("exr")
        tiff = _none_of(_NON_LINEAR_WORDS + _FINISHED_WORDS) + _extension("tiff?")
        return f"{_none_of(_OTHER_LINEAR_WORDS)}({exr}|{tiff})"

    ending = _none_of(_ANY_LINEAR_WORDS + _NON_LINEAR_WORDS)
    if not row.is_finished:
        ending += _none_of(_FINISHED_WORDS) + _NOT_709
    if not row.in_exr:
        ending += f"(?!{_extension('exr')})"
    return ending + ".*$"


def pattern_of(row: Row, group_name: str = "") -> str:
    """Return the lower-case regular expression for the paths that fit a row.

    With a `group_name`, which only Python allows, that group holds the word.
    """
    start = _WORD_START
    if row.unless:
        start = f"({_none_of(row.unless)}{_WORD_START}|{_WORD_START}to{_SEPARATORS})"
    # Frame numbers may follow a word directly, but "apple_log_2024" is not Apple Log 2.
    words = tuple(word + "(?![0-9])" if word.endswith("_2") else word for word in row.words)
    word = _any_of(words)
    if group_name:
        word = f"(?P<{group_name}>{word})"
    return f"^{_FOLDERS}{start}{word}{_WORD_END}{_ending(row)}"


@cache
def _compiled(row: Row) -> re.Pattern[str]:
    return re.compile(pattern_of(row, "word"), re.IGNORECASE | re.ASCII)


def _file_name(path: str) -> str:
    return re.split(r"[/\\]", path)[-1]


def stated_space(path: str) -> StatedSpace | None:
    """Return the colour space that a file's name states, or None. The file is not opened.

    `path` must include the extension, because the rules differ for EXR and TIFF. The first row of
    `TABLE` that fits counts.
    """
    name = _file_name(path)
    bare_name = re.sub("[^a-z0-9]", "", name.lower())
    for row in TABLE:
        # Compiling every row would take longer than the rest of a quick command.
        if not any(word.replace("_", "") in bare_name for word in row.words):
            continue
        match = _compiled(row).match(name)
        if match:
            return StatedSpace(row.space, match["word"])
    return None


def doubtful_word(path: str) -> str | None:
    """Return a word that suggests that a file is not N-Log, in a name that states no space.

    This is the fallback for a name, so call it only when `stated_space` has returned None. It does
    not check that itself, and would return "rec709" for `clip_rec709.mov`.

    The word is the first in the name, as it is spelt there, that is another camera's log, a
    display, an ACES space, "linear", one of `_FINISHED_WORDS`, or a "709" just before the
    extension. None means that the name has none of these.
    """
    stem = _file_name(path).rsplit(".", 1)[0]
    final_709 = "(?<![0-9])709$"
    words = (*_OTHER_LOG_WORDS, *_DISPLAY_WORDS, *_FINISHED_WORDS, _ACES_WORD, "linear", final_709)
    match = re.search(rf"(?<![a-z]){_any_of(words)}[0-9]?(?![a-z])", stem, re.IGNORECASE)
    return match[0] if match else None


def space_in_hosts(path: str) -> str:
    """Return the colour space that the file rules of config.ocio give to a file.

    If the name states none, an EXR is ACES2065-1, a movie is Rec.1886, and any other file is an
    sRGB texture.
    """
    stated = stated_space(path)
    if stated is not None:
        return stated.space
    _, dot, extension = _file_name(path).lower().rpartition(".")
    if dot and extension == "exr":
        return names.ACES
    if dot and extension in MOVIE_EXTENSIONS:
        return names.REC1886_DISPLAY
    return names.SRGB_TEXTURE


def word_for(space: str, extension: str = ".exr") -> str | None:
    """Return a word that states the colour space in the name of such a file, if there is one."""
    for row in TABLE:
        if row.space != space:
            continue
        # Suggest the usual spelling, such as "lin_rec709", and not "lin_rec_709".
        prefix, separator, rest = row.words[0].partition("_")
        word = prefix + (separator if prefix == "lin" else "") + rest.replace("_", "")
        if stated_space(word + extension):
            return word
    return None
