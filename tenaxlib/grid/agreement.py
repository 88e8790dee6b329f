"""Whether two files, or a map and a grid, describe the same places."""

import re
from typing import Any

import numpy as np

from tenaxlib.record.cf import POSITIONS

# Single values that describe a variable or a file, and not its place.
_NO_PLACE = r"height.*|surface|.*level|.*time|step|expver|crs|spatial_ref|.*pole.*"


def disagreement(first: Any, second: Any) -> str | None:
    """The first dimension or coordinate, index or not, that both have and in which they differ."""
    for name in set(first.dims) & set(second.dims):
        if first.sizes[name] != second.sizes[name]:
            return str(name)
    ours = _coordinates(first)
    theirs = _coordinates(second)
    for name in ours:
        if name in theirs and not _is_same(ours[name], theirs[name]):
            return name
    return None


def _coordinates(data: Any) -> dict[str, Any]:
    """Those that describe a place, with every spelling of a position as "lat" or "lon"."""
    found = {}
    for name, coordinate in data.coords.items():
        name = str(name).lower()
        position = re.fullmatch(POSITIONS, name)
        if position:
            name = position[2][:3]
        if coordinate.ndim or not re.fullmatch(_NO_PLACE, name):
            found[name] = coordinate.variable
    return found


def _is_same(first: Any, second: Any) -> bool:
    """Whether two coordinates agree: numbers to single precision, and labels as text."""
    if bool(first.ndim) != bool(second.ndim):
        return True  # one value serves all the places
    sizes = {**first.sizes, **second.sizes}
    if len(sizes) > max(first.ndim, second.ndim):
        return False  # they lie along different dimensions
    ours = first.set_dims(sizes).to_numpy()
    theirs = second.set_dims(sizes).to_numpy()
    kinds = {ours.dtype.kind, theirs.dtype.kind}
    if "f" in kinds and kinds <= set("fiu"):  # float32 keeps seven digits
        return bool(np.allclose(ours, theirs, rtol=5e-7, atol=1e-5, equal_nan=True))
    return list(map(_text, ours.flat)) == list(map(_text, theirs.flat))


def _text(label: Any) -> str:
    return (label.decode(errors="replace") if isinstance(label, bytes) else str(label)).strip()
