"""Write files so that a failed run leaves the earlier ones as they were, and save models."""

import contextlib
import json
import os
import shutil
import uuid
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from tenaxlib.errors import InputError
from tenaxlib.models.base import AnnualMaximumModel
from tenaxlib.models.gev import Gev
from tenaxlib.models.magnitude import Magnitude
from tenaxlib.models.mev import Mev
from tenaxlib.models.multitype import MultiType
from tenaxlib.models.smev import Smev
from tenaxlib.models.tcev import Tcev
from tenaxlib.models.temperature import GeneralizedNormal, Normal
from tenaxlib.models.temperature_choice import SkewNormal, TwoSeasons
from tenaxlib.models.tenax import Tenax

_FORMAT = "tenaxlib model"
_VERSION = 1  # if a kind or a field changes, raise it and convert older files in `load_model`
_MODELS = (Tenax, Smev, Mev, Gev, Tcev, MultiType)
_PARTS = (Magnitude, GeneralizedNormal, Normal, SkewNormal, TwoSeasons)
_KINDS = {kind.__name__: kind for kind in (*_MODELS, *_PARTS)}


def beside(path: Path) -> Path:
    """A hidden name in the same folder.

    A temporary folder would not do. It is private, and on Windows so is a file moved out of it.
    """
    return path.with_name(f".tenax-{uuid.uuid4().hex[:12]}")


def replace_files(contents: Mapping[Path, bytes | None]) -> None:
    """Give each path its new content, or remove it for None: all of them, or none.

    Everything is first written beside its target and then renamed. If the process is killed
    outright during the renames, some files are old and some new, but each is whole.
    """
    with contextlib.ExitStack() as tidying:
        staged = []
        for path, content in contents.items():
            if path.exists() and not path.is_file():  # a pipe takes the bytes; a folder raises
                if content is not None:
                    path.write_bytes(content)
                continue
            target = path.resolve()
            new = beside(target)
            old = beside(target)
            tidying.callback(new.unlink, missing_ok=True)
            tidying.callback(old.unlink, missing_ok=True)
            if target.exists():
                shutil.copy2(target, old)
            if content is not None:
                _write_to_disk(new, content)
                if old.exists():
                    shutil.copymode(old, new)
            staged.append((target, new, old))
        begun = []
        try:
            for target, new, old in staged:
                begun.append((target, old))
                _put(new, target)
        except BaseException:
            for target, old in begun:
                with contextlib.suppress(OSError):  # a locked file was not replaced either
                    _put(old, target)
            raise


def _write_to_disk(path: Path, content: bytes) -> None:
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _put(source: Path, target: Path) -> None:
    if source.exists():
        os.replace(source, target)
    else:
        target.unlink(missing_ok=True)


# A model as a JSON file. What one release has saved, every later one must load.


def save_model(model: AnnualMaximumModel, path: str | os.PathLike[str]) -> None:
    """Write a model to a JSON file, with every digit, its link and its temperature model.

    The events are not saved. So the loaded model gives the same depths and projections, but a
    bootstrap or a check needs a new fit.

    Parameters
    ----------
    model : Tenax, Smev, Mev, Gev, Tcev or MultiType
        The model, fitted or built from its parameters.
    path : str or path
        The file to write. A file that exists is replaced.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> model = tx.Tenax.fit(tx.datasets.observed_events("aadorf", "10min"))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "model.json")
    ...     tx.save_model(model, path)
    ...     tx.load_model(path) == model
    True
    """
    if not isinstance(model, _MODELS):
        raise InputError("Give the model first, and then the path: save_model(model, 'fit.json').")
    content = {"format": _FORMAT, "version": _VERSION, "model": _described(model)}
    text = json.dumps(content, indent=2, ensure_ascii=False) + "\n"
    replace_files({Path(path): text.encode()})


def load_model(path: str | os.PathLike[str]) -> Tenax | Smev | Mev | Gev | Tcev | MultiType:
    """Read a model that `save_model` wrote.

    Parameters
    ----------
    path : str or path
        The JSON file, from this release or an earlier one.

    Returns
    -------
    Tenax, Smev, Mev, Gev, Tcev or MultiType
        The model that was saved, as if it had been built from its parameters.
    """
    try:
        content = json.loads(Path(path).read_bytes())
    except ValueError as error:
        raise InputError(f"{path} is not JSON ({error}). Give a file from save_model.") from None
    if not isinstance(content, dict) or content.get("format") != _FORMAT:
        raise InputError(f"{path} is not a saved model. Give a file from save_model.")
    if content.get("version") != _VERSION:
        raise InputError(f"{path} has version {content.get('version')}. Upgrade tenaxlib.")
    try:
        model = _built(content["model"])
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{path} is damaged: {error}. Save the model again.") from None
    if not isinstance(model, _MODELS):
        raise InputError(f"{path} holds no whole model. Save the model again.")
    return model


def _described(value: Any) -> Any:
    if isinstance(value, Mapping):  # the types of storm, whose names are the user's
        return [[name, _described(model)] for name, model in value.items()]
    if isinstance(value, tuple):  # MEV's, which has NaN for a dry year, and JSON has no NaN
        return [None if np.isnan(each) else each for each in value]
    if not is_dataclass(value):
        return np.asarray(value).item()
    kind = type(value).__name__
    if _KINDS.get(kind) is not type(value):
        raise InputError(f"{kind} is not the library's own, so it cannot be saved. Use pickle.")
    return {"kind": kind} | {f.name: _described(getattr(value, f.name)) for f in fields(value)}


def _built(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    kind = _KINDS[value["kind"]]
    if kind is MultiType:
        return MultiType({name: _built(model) for name, model in value["types"]})
    # Every field must be there: a default for a missing link would change the depths in silence.
    return kind(**{field.name: _built(value[field.name]) for field in fields(kind)})
