"""The chunked container of all three versions. docs/picture-controls.md has the layout."""

import re
import struct
from dataclasses import dataclass
from pathlib import Path

from .. import files
from ..errors import NLogError, prefix_errors, printable
from . import settings
from .tone_curve import ToneCurve

MAX_FILE_BYTES = files.MEGABYTE
MAX_NAME = 19
NAME_CHARACTERS = r"A-Za-z0-9 !&'()*+._\-"

_MAGIC, _END = b"NCP\0", bytes(4)
_NCP_HEADER, _CURVE, _COMMENT = 1, 2, 0x10100
_VERSION, _NAME, _BASE = 0x100, 0x200, 0x300


def _text(payload: bytes) -> str:
    return printable(payload.partition(b"\0")[0].decode(errors="replace"))


@dataclass(frozen=True)
class PictureControl:
    """Every chunk, known or not, as (id, payload), so that writing it back loses nothing."""

    chunks: tuple[tuple[int, bytes], ...]

    @classmethod
    def from_bytes(cls, data: bytes) -> "PictureControl":
        if not data.startswith(_MAGIC):
            raise NLogError("not a Nikon Picture Control (it does not start with NCP)")
        chunks, at = [], len(_MAGIC)
        while data[at : at + 4] != _END:
            if at + 8 > len(data):
                raise NLogError("truncated: it stops before its end mark")
            chunk, length = struct.unpack_from(">II", data, at)
            at += 8 + length
            if at > len(data):
                raise NLogError(f"truncated or damaged: chunk {chunk:#x} runs past the end")
            chunks.append((chunk, data[at - length : at]))
        if at + len(_END) != len(data):
            raise NLogError("damaged: there is data after its end mark")
        return cls(tuple(chunks))

    def __post_init__(self) -> None:
        first, payload = self.chunks[0] if self.chunks else (0, b"")
        if not re.fullmatch(rb"0[123]\d\d", payload[:4]):
            raise NLogError("not a Picture Control of a known version (01xx, 02xx or 03xx)")
        sizes = {_NCP_HEADER: 36} if self.format == "NCP" else {_VERSION: 4, _NAME: 20, _BASE: 2}
        if first not in sizes or any(len(self._chunk(key)) != size for key, size in sizes.items()):
            raise NLogError(f"damaged: its header is not that of version {self.version}")
        _ = self.curve

    def to_bytes(self) -> bytes:
        body = (struct.pack(">II", chunk, len(data)) + data for chunk, data in self.chunks)
        return _MAGIC + b"".join(body) + _END

    def _chunk(self, wanted: int) -> bytes:
        return next((payload for chunk, payload in self.chunks if chunk == wanted), b"")

    def _field(self, in_ncp: slice, chunk: int) -> bytes:
        return self._chunk(_NCP_HEADER)[in_ncp] if self.format == "NCP" else self._chunk(chunk)

    @property
    def version(self) -> str:
        return self.chunks[0][1][:4].decode()

    @property
    def format(self) -> str:
        return {"1": "NCP", "2": "NP2", "3": "NP3"}[self.version[1]]

    @property
    def verified(self) -> bool:
        """Whether real files of this version were available to check the layout."""
        return self.version in ("0100", "0300", "0310")

    @property
    def name(self) -> str:
        return _text(self._field(slice(4, 24), _NAME))

    @property
    def base(self) -> str:
        return settings.base_name(int.from_bytes(self._field(slice(24, 26), _BASE)))

    @property
    def comment(self) -> str:
        return _text(self._chunk(_COMMENT))

    @property
    def settings(self) -> settings.Settings:
        if self.format == "NCP":
            return settings.of_ncp(self._chunk(_NCP_HEADER)[26:])
        return settings.of_np3(dict(self.chunks))

    @property
    def curve(self) -> ToneCurve | None:
        present = any(chunk == _CURVE for chunk, _ in self.chunks)
        return ToneCurve.from_bytes(self._chunk(_CURVE)) if present else None


def new_ncp(name: str, base: str, curve: ToneCurve) -> PictureControl:
    """Version 0100, which every body with Picture Controls is reported to load."""
    if not re.fullmatch(f"[{NAME_CHARACTERS}]{{1,{MAX_NAME}}}", name) or not name.strip():
        raise NLogError(
            f'the camera cannot show the name "{name}": use 1 to {MAX_NAME} of A-Z a-z 0-9, '
            "space and ! & ' ( ) * + - . _"
        )
    header = b"0100" + name.encode().ljust(20, b"\0") + settings.ncp_with_curve(base)
    return PictureControl(((_NCP_HEADER, header), (_CURVE, curve.to_bytes())))


def read_picture_control(path: files.StrPath) -> PictureControl:
    with prefix_errors(path):
        return PictureControl.from_bytes(files.read_bytes(path, MAX_FILE_BYTES))


def is_ours(path: Path) -> bool:
    """The format has no room for a mark, so: would we write these very bytes for this table?"""
    try:
        control = read_picture_control(path)
        if control.curve is None:
            return False
        again = new_ncp(control.name, control.base, ToneCurve.from_table(control.curve.table))
    except NLogError:
        return False
    return again == control
