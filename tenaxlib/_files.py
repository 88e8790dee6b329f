"""Write results so that a failed or interrupted run leaves the earlier ones as they were."""

import contextlib
import os
import shutil
import uuid
from collections.abc import Mapping
from pathlib import Path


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
