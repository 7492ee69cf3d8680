"""The file structure that NCP, NP2 and NP3 share. docs/picture-controls.md has the layout."""

import re
import struct
from dataclasses import dataclass
from pathlib import Path

from .. import files
from ..errors import NLogError, prefix_errors, printable
from . import settings
from .tone_curve import ToneCurve, damaged_error

MAX_FILE_BYTES = files.MEGABYTE
MAX_NAME = 19
NAME_CHARACTERS = r"A-Za-z0-9 !&'()*+._\-"

_SIGNATURE = b"NCP\0"
_END_MARK = bytes(4)
_CHUNK_ID_AND_LENGTH = struct.Struct(">II")

# These are the ids of the chunks. NP2 and NP3 have a chunk for each field of the NCP's header.
_NCP_HEADER_CHUNK = 1
_CURVE_CHUNK = 2
_VERSION_CHUNK = 0x100
_NAME_CHUNK = 0x200
_BASE_CHUNK = 0x300
_COMMENT_CHUNK = 0x10100

_VERSION_BYTES = 4
_NAME_BYTES = 20
_NCP_NAME = slice(4, 24)
_NCP_BASE = slice(24, 26)
_NCP_SETTINGS = slice(26, 36)
_NCP_REQUIRED_SIZES = {_NCP_HEADER_CHUNK: 36}
_NP3_REQUIRED_SIZES = {_VERSION_CHUNK: _VERSION_BYTES, _NAME_CHUNK: _NAME_BYTES, _BASE_CHUNK: 2}

_FORMAT_BY_MAJOR_VERSION = {"01": "NCP", "02": "NP2", "03": "NP3"}
_VERIFIED_VERSIONS = ("0100", "0300", "0310")


def _decode_text(payload: bytes) -> str:
    """Return the UTF-8 text before the first zero byte, with control characters as spaces."""
    return printable(payload.partition(b"\0")[0].decode(errors="replace"))


@dataclass(frozen=True)
class PictureControl:
    """The contents of a Nikon Picture Control file (.NCP, .NP2 or .NP3).

    Get one from `read_picture_control` or `PictureControl.from_bytes`, and save it with
    `write_picture_control`. Its properties decode the name, base, settings and tone curve.

    Attributes:
        chunks: Every chunk of the file as (id, payload), including those that we do not
            understand, so that writing it back loses nothing.

    Raises:
        NLogError: The chunks are damaged, or are not those of a known version.
    """

    chunks: tuple[tuple[int, bytes], ...]

    @classmethod
    def from_bytes(cls, data: bytes) -> "PictureControl":
        """Parse `data`, the contents of a file. Raise `NLogError` if it is not a valid one."""
        if not data.startswith(_SIGNATURE):
            raise NLogError(
                "This is not a Nikon Picture Control. Choose an .NCP, .NP2 or .NP3 file."
            )
        chunks = []
        position = len(_SIGNATURE)
        while not data.startswith(_END_MARK, position):
            start = position + _CHUNK_ID_AND_LENGTH.size
            if start > len(data):
                raise damaged_error("it is truncated before its end mark")
            chunk_id, length = _CHUNK_ID_AND_LENGTH.unpack_from(data, position)
            position = start + length
            if position > len(data):
                raise damaged_error(f"chunk {chunk_id:#x} runs past the end of the file")
            chunks.append((chunk_id, data[start:position]))
        if position + len(_END_MARK) != len(data):
            raise damaged_error("there is data after its end mark")
        return cls(tuple(chunks))

    def __post_init__(self) -> None:
        if not self.chunks or not re.match(rb"0[123]\d\d", self.chunks[0][1]):
            raise NLogError(
                "This Picture Control is not of a known version (01xx, 02xx or 03xx). "
                "Save it again as an .NCP or .NP3 file."
            )
        if not self._has_valid_header():
            raise damaged_error(f"its header is not that of version {self.version}")
        # Parsing the curve now means that a damaged one is reported when the file is read.
        _ = self.curve

    def _has_valid_header(self) -> bool:
        """Return whether the required chunks have the right sizes, and one of them comes first."""
        sizes = _NCP_REQUIRED_SIZES if self.format == "NCP" else _NP3_REQUIRED_SIZES
        first_id, _payload = self.chunks[0]
        if first_id not in sizes:
            return False
        return all(len(self._payload(chunk_id)) == size for chunk_id, size in sizes.items())

    def to_bytes(self) -> bytes:
        """Return the contents of the file. For one that was read, they are the original bytes."""
        parts = [_SIGNATURE]
        for chunk_id, payload in self.chunks:
            parts.append(_CHUNK_ID_AND_LENGTH.pack(chunk_id, len(payload)) + payload)
        return b"".join(parts) + _END_MARK

    def _payload(self, wanted_id: int) -> bytes:
        """Return the payload of the first chunk with this id, or empty bytes if there is none."""
        for chunk_id, payload in self.chunks:
            if chunk_id == wanted_id:
                return payload
        return b""

    def _header_field(self, place_in_ncp: slice, chunk_in_np3: int) -> bytes:
        """Return a slice of an NCP's header chunk, or a whole chunk of an NP2 or NP3."""
        if self.format == "NCP":
            return self._payload(_NCP_HEADER_CHUNK)[place_in_ncp]
        return self._payload(chunk_in_np3)

    @property
    def version(self) -> str:
        """The four digits of the format's version, such as "0100" or "0310"."""
        _id, payload = self.chunks[0]
        return payload[:_VERSION_BYTES].decode()

    @property
    def format(self) -> str:
        """The format, which is also the file's extension: "NCP", "NP2" or "NP3"."""
        return _FORMAT_BY_MAJOR_VERSION[self.version[:2]]

    @property
    def verified(self) -> bool:
        """Whether our reading of this version has been checked against real files."""
        return self.version in _VERIFIED_VERSIONS

    @property
    def name(self) -> str:
        """The name that the camera's menu shows."""
        return _decode_text(self._header_field(_NCP_NAME, _NAME_CHUNK))

    @property
    def base(self) -> str:
        """The built-in Picture Control that this one is based on, such as "Neutral"."""
        return settings.base_name(int.from_bytes(self._header_field(_NCP_BASE, _BASE_CHUNK)))

    @property
    def comment(self) -> str:
        """The author's comment, or an empty string."""
        return _decode_text(self._payload(_COMMENT_CHUNK))

    @property
    def settings(self) -> settings.Settings:
        """The settings that apply, by name, such as {"sharpening": 3, "contrast": "curve"}.

        A value is a number as the camera's menu shows it, a word such as "auto", or, for the colour
        blender and colour grading, a list of hue, chroma and brightness.
        """
        if self.format == "NCP":
            return settings.parse_ncp(self._payload(_NCP_HEADER_CHUNK)[_NCP_SETTINGS])
        return settings.parse_np3(dict(self.chunks))

    @property
    def curve(self) -> ToneCurve | None:
        """The custom tone curve, or None. Its `table` has 257 values from 0 to 32767."""
        if _CURVE_CHUNK not in dict(self.chunks):
            return None
        return ToneCurve.from_bytes(self._payload(_CURVE_CHUNK))


def new_ncp(name: str, base: str, curve: ToneCurve) -> PictureControl:
    """Make an NCP of version 0100, which every camera with Picture Controls is reported to load.

    `base` is one of `settings.NCP_BASES`, and the settings come from `settings.ncp_with_curve`.
    Another base, or a name that the camera cannot show, raises `NLogError`.
    """
    if not re.fullmatch(f"[{NAME_CHARACTERS}]{{1,{MAX_NAME}}}", name) or not name.strip():
        raise NLogError(
            f'The camera cannot show the name "{name}". Give a --name of 1 to {MAX_NAME} '
            "characters, using only A-Z, a-z, 0-9, spaces and the signs ! & ' ( ) * + - . and _."
        )
    header = b"0100" + name.encode().ljust(_NAME_BYTES, b"\0") + settings.ncp_with_curve(base)
    return PictureControl(((_NCP_HEADER_CHUNK, header), (_CURVE_CHUNK, curve.to_bytes())))


def read_picture_control(path: files.StrPath) -> PictureControl:
    """Read a Nikon Picture Control. `nlog-ocio picture-control show` prints the same facts.

    Args:
        path: An .NCP, .NP2 or .NP3 file of up to 1 MB. The contents decide the format.

    Returns:
        A `PictureControl`, with the properties `name`, `base`, `settings`, `curve`, `comment`,
        `format`, `version` and `verified`.

    Raises:
        NLogError: The file is missing, too large, damaged or not a Picture Control.
    """
    with prefix_errors(path):
        return PictureControl.from_bytes(files.read_bytes(path, MAX_FILE_BYTES))


def is_ours(path: Path) -> bool:
    """Return whether we generated this Picture Control.

    The format has no room for our marker. So a file counts as ours if we would write exactly the
    same bytes for its name, base and table.

    A file that cannot be read gives False.
    """
    try:
        control = read_picture_control(path)
        if control.curve is None:
            return False
        rebuilt = new_ncp(control.name, control.base, ToneCurve.from_table(control.curve.table))
    except NLogError:
        return False
    return rebuilt == control
