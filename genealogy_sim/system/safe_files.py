"""Files that are whole or absent, and checksums that tell whether they are still as written."""

import errno
import json
import os
import re
import secrets
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

BLANK_SEAL = b"crc32:00000000"
SEAL_KEY = "crc32"
_SEAL = re.compile(rb"crc32:([0-9a-f]{8})")
_SEAL_WITHIN = 1 << 16  # bytes of the end
_DRAFT_NAME = re.compile(r"\..+\.[0-9a-f]{12}\.draft")
_UNSUPPORTED = (errno.EINVAL, errno.ENOSYS, errno.ENOLCK, errno.ENOTSUP, errno.EOPNOTSUPP)
_compact = json.JSONEncoder(allow_nan=False).encode


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Write under a hidden name, flush to disk and rename, so that a file is whole or absent."""
    draft = path.with_name(f".{path.name}.{secrets.token_hex(6)}.draft")
    try:
        yield draft
        _flush(draft, os.O_RDWR)
        draft.replace(path)
        with suppress(OSError):  # Windows cannot open a folder
            _flush(path.parent, os.O_RDONLY)
    finally:
        draft.unlink(missing_ok=True)


def _flush(path: Path, mode: int) -> None:
    descriptor = os.open(path, mode)
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in _UNSUPPORTED:
            raise
    finally:
        os.close(descriptor)


def remove_drafts(folder: Path) -> None:
    """Those that a killed process left."""
    for path in folder.glob(".*.draft"):
        if _DRAFT_NAME.fullmatch(path.name):
            with suppress(OSError):
                path.unlink()


def set_aside(path: Path, prefix: str = "") -> Path:
    """Rename a file to the first free name that ends in `bak`."""
    names = (path.with_name(f"{prefix}{path.name}.{number or ''}bak") for number in count())
    return path.rename(next(name for name in names if not os.path.lexists(name)))


def can_lock(folder: Path) -> bool:
    """Some network file systems have no `flock`."""
    if os.name == "posix":
        import fcntl

        with TemporaryFile(dir=folder) as probe:
            try:
                fcntl.flock(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:
                if error.errno not in _UNSUPPORTED:
                    raise
                return False
    return True


def checksum(path: Path) -> str:
    crc = 0
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            crc = zlib.crc32(block, crc)
    return f"{crc:08x}"


def write_sealed(path: Path, content: Any) -> None:
    """Write a buffer that has `BLANK_SEAL` near its end, with the checksum of it all put there."""
    view = memoryview(content).cast("B")
    place = _seal_place(view)
    assert place is not None
    with replacing(path) as draft, draft.open("wb") as file:
        file.writelines([view[: place.start], _crc_around(view, place), view[place.stop :]])


def is_intact(content: bytes) -> bool:
    """Whether it has a seal, and every byte agrees with it."""
    view = memoryview(content)
    place = _seal_place(view)
    return place is not None and content[place] == _crc_around(view, place)


def seal_in(content: bytes) -> str | None:
    place = _seal_place(memoryview(content))
    return content[place].decode() if place else None


def seal_of(path: Path) -> str | None:
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - _SEAL_WITHIN, 0))
        return seal_in(file.read())


def _seal_place(view: memoryview) -> slice | None:
    found = list(_SEAL.finditer(view, max(len(view) - _SEAL_WITHIN, 0)))
    return slice(*found[-1].span(1)) if found else None


def _crc_around(view: memoryview, place: slice) -> bytes:
    return b"%08x" % zlib.crc32(view[place.stop :], zlib.crc32(view[: place.start]))


def sealed_json(content: Mapping[str, Any]) -> dict[str, Any]:
    """With a checksum of its values, which other spacing or line ends leave the same."""
    values = {key: value for key, value in content.items() if key != SEAL_KEY}
    return values | {SEAL_KEY: f"{zlib.crc32(json.dumps(values).encode()):08x}"}


def indented_json(value: Any, margin: str = "\n") -> str:
    """With a line for each list of numbers. `json`'s own indenting is slow, and far longer."""
    inner = margin + " "
    if isinstance(value, dict) and value:
        items = (f"{_compact(str(key))}: {indented_json(x, inner)}" for key, x in value.items())
        return "{" + inner + f",{inner}".join(items) + margin + "}"
    if isinstance(value, list) and value and isinstance(value[0], str | dict):
        return "[" + inner + f",{inner}".join(indented_json(x, inner) for x in value) + margin + "]"
    return _compact(value)
