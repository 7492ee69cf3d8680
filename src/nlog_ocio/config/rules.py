"""The configs' file rules, which give hosts the colour space that a file's name states."""

import re

import PyOpenColorIO as ocio

from . import file_names, names

_CHARACTER_CLASS_OR_LETTER = re.compile(r"\[[^\]]*\]|[a-z]")


def _in_any_case(pattern: str) -> str:
    """Return a lower-case pattern in a form that ignores case, for which OCIO has no option.

    A letter becomes "(a|A)" and not "[aA]", which takes OCIO over ten times as long to compile.
    """

    def either_case(match: re.Match[str]) -> str:
        if match[0].startswith("["):
            return match[0]
        return f"({match[0]}|{match[0].upper()})"

    return _CHARACTER_CLASS_OR_LETTER.sub(either_case, pattern)


def file_rules(blender: bool) -> ocio.FileRules:
    """Return one rule for each row of the table of file names, and then the rules by extension.

    An EXR is ACES2065-1, a movie is Rec.1886, and the default is an sRGB texture. With `blender`,
    an EXR is in the scene_linear role, and Blender's "sRGB" replaces the sRGB display and texture.
    """
    rules = ocio.FileRules()

    def append(name: str, space: str, *pattern: str) -> None:
        last_before_default = rules.getNumEntries() - 1
        rules.insertRule(last_before_default, name, space, *pattern)

    for row in file_names.TABLE:
        space = row.space
        if blender and space in (names.SRGB_DISPLAY, names.SRGB_TEXTURE):
            space = names.BLENDER_SRGB  # The result is the same, and add-ons test for this name.
        append(f"Named {row.space}", space, _in_any_case(file_names.pattern_of(row)))

    # Blender writes an EXR in its working space, and before 5.0 does not say so in the file.
    append("EXR", ocio.ROLE_SCENE_LINEAR if blender else names.ACES, "*", "exr")
    movie_pattern = rf".*\.({'|'.join(file_names.MOVIE_EXTENSIONS)})$"
    append("Movies", names.REC1886_DISPLAY, _in_any_case(movie_pattern))
    rules.setDefaultRuleColorSpace(names.BLENDER_SRGB if blender else names.SRGB_TEXTURE)
    return rules
