"""Our configs against ACES Studio config 5.0.0, name by name."""

import numpy as np
import PyOpenColorIO as ocio
import pytest
import reference as ref

STUDIO_NAME = "studio-config-v5.0.0_aces-v2.1_ocio-v2.6"
if STUDIO_NAME not in list(ocio.BuiltinConfigRegistry()):
    pytest.skip("Studio config 5.0.0 needs OCIO 2.6", allow_module_level=True)

STUDIO = ref.load(f"ocio://{STUDIO_NAME}")
CONFIGS = {path: ref.load(path) for path in (ref.CONFIG, ref.COMPAT, ref.BLENDER)}
MAX_ERROR = {ref.CONFIG: 1e-4, ref.COMPAT: 1e-3, ref.BLENDER: 1e-4}
every_config = pytest.mark.parametrize("path", CONFIGS, ids=lambda path: path.name)

RANDOM = np.random.default_rng(23)
SIGNALS = np.vstack([RANDOM.uniform(-0.05, 1.05, (1000, 3)), ref.grey(np.linspace(0, 1, 1024))])
SCENE_LIGHT = ref.to_aces(ref.code_triples(500)[::5])


def studio_spaces():
    return STUDIO.getColorSpaces(ocio.SEARCH_REFERENCE_SPACE_ALL, ocio.COLORSPACE_ALL)


def difference(config, transform, values):
    """Return how far one of our configs is from the Studio config on one transform."""
    ours = ref.run(config.getProcessor(transform), values, exact=True)
    theirs = ref.run(STUDIO.getProcessor(transform), values, exact=True)
    return ref.error(ours, theirs)


def space_differences(config):
    differences = {}
    for space in studio_spaces():
        decode = ocio.ColorSpaceTransform(space.getName(), "aces")
        encode = ocio.ColorSpaceTransform("aces", space.getName())
        differences[f"from {space.getName()}"] = difference(config, decode, SIGNALS)
        differences[f"to {space.getName()}"] = difference(config, encode, SCENE_LIGHT)
    return differences


def curve_differences(config):
    differences = {}
    for name in STUDIO.getNamedTransformNames():
        decode = ocio.ColorSpaceTransform(name, "Raw")
        encode = ocio.ColorSpaceTransform("Raw", name)
        differences[f"from {name}"] = difference(config, decode, SIGNALS)
        differences[f"to {name}"] = difference(config, encode, SCENE_LIGHT)
    return differences


def view_differences(config):
    differences = {}
    for display in STUDIO.getDisplays():
        for view in STUDIO.getViews(display):
            if config.getMinorVersion() == 0 and view.startswith("ACES 2.0"):
                continue
            from_scene = ocio.DisplayViewTransform("aces", display, view)
            from_video = ocio.DisplayViewTransform(ref.REC1886, display, view)
            differences[f"{display}, {view}"] = max(
                difference(config, from_scene, SCENE_LIGHT), difference(config, from_video, SIGNALS)
            )
    return differences


def look_differences(config):
    return {
        look: difference(config, ocio.LookTransform("aces", "aces", look), SCENE_LIGHT)
        for look in STUDIO.getLookNames()
    }


@every_config
@pytest.mark.parametrize(
    "measure", [space_differences, curve_differences, view_differences, look_differences]
)
def test_every_name_gives_the_studio_result(path, measure):
    differences = measure(CONFIGS[path])
    assert differences
    assert {name: gap for name, gap in differences.items() if not gap < MAX_ERROR[path]} == {}


@every_config
def test_every_alias_means_the_same_thing(path):
    config = CONFIGS[path]
    for item in [*studio_spaces(), *STUDIO.getNamedTransforms()]:
        our_name = config.getCanonicalName(item.getName())
        assert our_name == item.getName() or (path == ref.BLENDER and our_name)
        for alias in item.getAliases():
            assert config.getCanonicalName(alias) == our_name, alias


@every_config
def test_hosts_sort_everything_into_the_same_menus(path):
    config = CONFIGS[path]
    pairs = [(space, config.getColorSpace(space.getName())) for space in studio_spaces()]
    for named in STUDIO.getNamedTransforms():
        pairs.append((named, config.getNamedTransform(named.getName())))
    for theirs, ours in pairs:
        name = theirs.getName()
        assert ours.getFamily() == theirs.getFamily(), name
        assert ours.getEncoding() == theirs.getEncoding(), name
        assert set(ours.getCategories()) == set(theirs.getCategories()), name
        assert ours.getDescription(), name


@pytest.mark.parametrize("path", [ref.CONFIG, ref.BLENDER], ids=lambda path: path.name)
def test_the_interop_ids_are_the_same(path):
    for space in studio_spaces():
        expected = space.getInteropID()
        if expected == "g24_rec709_scene":
            # ociocheck warns about this id, so we keep that of Studio config 4. Both are aliases.
            expected = "ocio:g24_rec709_scene"
        assert CONFIGS[path].getColorSpace(space.getName()).getInteropID() == expected


def test_the_roles_and_default_views_are_the_same():
    config = CONFIGS[ref.CONFIG]
    assert set(STUDIO.getRoles()) <= set(config.getRoles())
    for display in STUDIO.getDisplays():
        for space in STUDIO.getColorSpaceNames():
            assert config.getDefaultView(display, space) == STUDIO.getDefaultView(display, space)


@pytest.mark.parametrize("name", ["Apple Log", "apple_log_2", "D-Log D-Gamut", "lin_awg4"])
def test_a_new_name_works_in_from_and_as_an_exr_id(cli, name):
    pixels = np.tile([0.5, 0.4, 0.3], (16, 16, 1))
    expected = ref.convert(STUDIO, name, "aces", pixels)
    interop_id = STUDIO.getColorSpace(name).getInteropID()
    ref.write_image("plain.tif", pixels)
    ref.write_image("tagged.exr", pixels, attributes=[("colorInteropID", interop_id)])
    cli("convert", "plain.tif", "--out", "a.exr", "--from", name)
    cli("convert", "tagged.exr", "--out", "b.exr")
    assert ref.error(ref.read_image("a.exr"), expected) < 1e-3  # The plates are half floats.
    assert ref.error(ref.read_image("b.exr"), expected) < 1e-3
