"""NetCDF files inside a zip archive, as the Climate Data Store sends them under any name."""

import shutil
import zipfile
from collections.abc import Sequence
from pathlib import Path

from tenaxlib.errors import InputError, blaming
from tenaxlib.io.archives import members, unpacking


def unpacked(paths: Sequence[Path], folder: Path) -> dict[str, Path]:
    """Each file to open, by the name that messages give it. Archives are unpacked in `folder`."""
    files = {}
    for path in dict.fromkeys(paths):
        if not zipfile.is_zipfile(path):
            files[str(path)] = path
            continue
        before = len(files)
        with blaming(str(path)), unpacking(), path.open("rb") as archive:
            for name, member in members(str(path), archive):
                if name.lower().endswith((".nc", ".nc4")):
                    files[name] = folder / f"unpacked-{len(files)}.nc"
                    with files[name].open("wb") as copy:
                        shutil.copyfileobj(member, copy)
        if len(files) == before:
            raise InputError(f"{path} is a zip archive without a .nc file. Unpack it first.")
    return files
