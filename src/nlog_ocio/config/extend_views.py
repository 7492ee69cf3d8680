"""Add our Video and False Colour views to the SDR displays of somebody else's config (the base)."""

import PyOpenColorIO as ocio

from .. import files, transforms
from ..errors import NLogError
from . import extend, lookup, names, signal_kinds, spaces, tables, video_view, views
from .bridge import Bridge, find_bridge

_VIEWS = (names.VIDEO_VIEW, names.FALSE_COLOUR_VIEW)
# This marks our view transforms, so that running `add` on its own output adds nothing.
_DESCRIPTION = f"{files.MARKER}."


def _cannot_add(reason: str) -> NLogError:
    return NLogError(f"The views cannot be added, because {reason}. Leave out --with-views.")


def _link(table: tables.ConfigTable) -> ocio.Transform:
    return tables.by_file(table, extend.FOLDER + "/")


def _xyz_to_display_reference(config: ocio.Config) -> ocio.Transform:
    """Return the transform from CIE XYZ, where our views end, to the base's display reference.

    Raises NLogError for an OCIO 1 config, or one without a display-referred interchange role.
    """
    if config.getMajorVersion() < 2:
        raise _cannot_add("this is an OCIO 1 config, which has no view transforms")
    xyz = config.getColorSpace(ocio.ROLE_INTERCHANGE_DISPLAY)
    if xyz is None or not signal_kinds.is_display_referred(xyz):
        raise _cannot_add("no display colour space has the role cie_xyz_d65_interchange")
    return lookup.to_reference(xyz)


def _sdr_displays(config: ocio.Config) -> dict[str, str]:
    """Return the name of the display colour space of each SDR display.

    A display's first view that ends in a display colour space decides whether it is SDR.
    """
    spaces_by_display = {}
    for display in lookup.all_displays(config):
        for view in lookup.all_views(config, display):
            space = lookup.view_space(config, display, view)
            if space is None or space.isData() or not signal_kinds.is_display_referred(space):
                continue
            if signal_kinds.kind_of(config, space) == "sdr":
                spaces_by_display[display] = space.getName()
            break
    return spaces_by_display


def _is_ours(config: ocio.Config, view: str) -> bool:
    view_transform = config.getViewTransform(view)
    return view_transform is not None and view_transform.getDescription() == _DESCRIPTION


def _check_name_is_free(config: ocio.Config, view: str) -> None:
    used_names = [*config.getViewTransformNames(), *config.getSharedViews()]
    for display in lookup.all_displays(config):
        used_names += lookup.all_views(config, display)
    if view.casefold() in map(str.casefold, used_names):
        raise NLogError(
            f'The config already has a view named "{view}". '
            'To keep both, add --prefix "New ". Otherwise leave out --with-views.'
        )


def _from_aces(config: ocio.Config, view: str, cat: str) -> ocio.Transform:
    """Return one of our views as a transform from ACES2065-1 to CIE XYZ."""
    if view == names.VIDEO_VIEW:
        return video_view.transform(cat)
    analytic = extend.profile_version(config) >= (2, 4)
    nlog, *_ = spaces.nikon_spaces(cat, _link(tables.CURVE), analytic)
    return transforms.group(transforms.inverse(nlog.to_aces), views.false_colour_view(_link))


def _add_view_transform(
    config: ocio.Config, bridge: Bridge, name: str, from_aces: ocio.Transform
) -> None:
    """Add `from_aces` as a view transform from the base's scene to its display reference."""
    steps = []
    if len(bridge.aces_to_reference):
        steps.append(transforms.inverse(bridge.aces_to_reference))
    steps += [from_aces, _xyz_to_display_reference(config)]
    config.addViewTransform(
        ocio.ViewTransform(
            name=name, description=_DESCRIPTION, fromReference=transforms.group(*steps)
        )
    )


def _add_to_display(config: ocio.Config, display: str, display_space: str, view: str) -> None:
    """Add a view at the end of a display's list, so that it does not become the default.

    It is added as a shared view if the display has shared views and is named after `display_space`.
    Otherwise it is one of the display's own, which OCIO lists before any shared ones, so
    `add_views` checks the defaults afterwards.
    """
    # OCIO lists a display's own views before its shared ones.
    has_shared_views = len(config.getViews(ocio.VIEW_SHARED, display)) > 0
    if has_shared_views and config.getCanonicalName(display) == display_space:
        config.addSharedView(view, view, ocio.OCIO_VIEW_USE_DISPLAY_NAME)
        config.addDisplaySharedView(display, view)
    else:
        config.addDisplayView(display, view, view, displayColorSpaceName=display_space)


def _activate(config: ocio.Config, view: str) -> None:
    """Add a view to the end of `active_views`. An empty list already means every view."""
    active = config.getActiveViews()
    if not isinstance(active, str):  # It is a list from OCIO 2.5.
        active = ", ".join(f'"{name}"' if "," in name else name for name in active)
    if active:
        config.setActiveViews(f"{active}, {view}")


def _default_views(config: ocio.Config) -> dict[tuple[str, str], str]:
    """Return the default view for each display and colour space, where there is one.

    The keys are (display, colour space). An empty colour space stands for the display's own
    default.
    """
    defaults = {}
    for display in lookup.all_displays(config):
        defaults[display, ""] = config.getDefaultView(display)
        for space in lookup.all_spaces(config):
            defaults[display, space.getName()] = config.getDefaultView(display, space.getName())
    return {key: view for key, view in defaults.items() if view}


@transforms.without_ocio_overrides()
def add_views(config: ocio.Config, cat: str, via: str | None, prefix: str = "") -> list[str]:
    """Add the two views to `config`, and return the names of those that it did not have yet.

    The arguments are those of `nlog_ocio.add`. No default view changes: a base in which one would,
    or which has no way to hold the views, is refused.

    After a refusal, `config` may be partly changed.
    """
    _xyz_to_display_reference(config)
    displays = _sdr_displays(config)
    if not displays:
        raise _cannot_add("no SDR display has a view that ends in a display colour space")
    bridge = find_bridge(config, via)
    defaults_before = _default_views(config)

    added = []
    for view in _VIEWS:
        name = prefix + view
        if _is_ours(config, name):
            continue
        _check_name_is_free(config, name)
        _add_view_transform(config, bridge, name, _from_aces(config, view, cat))
        for display, display_space in displays.items():
            _add_to_display(config, display, display_space, name)
        _activate(config, name)
        added.append(name)

    defaults_after = _default_views(config)
    for (display, space), view in defaults_before.items():
        if defaults_after[display, space] != view:
            raise _cannot_add(f'that would change the default view of the display "{display}"')
    return added
