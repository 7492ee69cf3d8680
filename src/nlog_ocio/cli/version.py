"""The `--version` option."""

import argparse

from .. import __version__


class PrintVersion(argparse.Action):
    """Print the versions of nlog-ocio and of the libraries that a bug report needs, then exit."""

    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        import OpenImageIO as oiio
        import PyOpenColorIO as ocio

        try:
            import av

            video = f"PyAV {av.__version__}, FFmpeg {av.ffmpeg_version_info}"
        except ImportError:
            video = "PyAV and FFmpeg not installed"
        print(f"nlog-ocio {__version__}")
        print(f"OpenColorIO (OCIO) {ocio.__version__}, OpenImageIO {oiio.__version__}, {video}")
        parser.exit()
