"""The files inside an archive, whatever its name."""

import bz2
import contextlib
import gzip
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from typing import IO, Any

from tenaxlib.errors import InputError

ZIP = (b"PK\x03", b"PK\x05")
_COMPRESSED: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b\x08": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7z": lzma.open,
}
_WORKBOOK = {"[Content_Types].xml", "mimetype"}
_DEEPEST = 3


def members(name: str, file: IO[bytes], depth: int = 0) -> Iterator[tuple[str, IO[bytes]]]:
    """Each file with its name. A workbook, or what is no archive, is its own only member."""
    if depth > _DEEPEST:
        raise InputError(f"Archives lie more than {_DEEPEST} deep in each other. Unpack them.")
    start = file.read(3)
    file.seek(0)
    if start in _COMPRESSED:
        yield from members(name, _COMPRESSED[start](file), depth + 1)
    elif start in ZIP and not _WORKBOOK & set(zipfile.ZipFile(file).namelist()):
        archive = zipfile.ZipFile(file)
        for inner in archive.namelist():
            if not inner.endswith(("/", ".DS_Store")) and not inner.startswith("__MACOSX/"):
                yield from members(f"{name}, {inner}", archive.open(inner), depth + 1)
    else:
        file.seek(0)
        yield name, file


@contextlib.contextmanager
def unpacking() -> Iterator[None]:
    """Damage shows only while the members are read."""
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, RuntimeError, EOFError, OSError) as why:
        raise InputError(
            f"The archive cannot be unpacked ({why}). Download or unzip it again."
        ) from None
