"""Write a folder of handouts without touching anyone's work."""

import contextlib
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path


@contextlib.contextmanager
def new_folder(target: Path) -> Iterator[Path]:
    """A scratch folder that is copied to `target` on success, so a failure leaves nothing."""
    if target.exists() or target.is_symlink():
        raise SystemExit(f"{target} exists and may hold someone's work. Move it, or name another.")
    with tempfile.TemporaryDirectory() as scratch:
        draft = Path(scratch, "draft")  # the scratch folder itself is closed to other users
        draft.mkdir()
        yield draft
        shutil.copytree(draft, target)
