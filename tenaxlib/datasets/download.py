"""Download a file so that it appears in the cache whole and checked, or not at all."""

import hashlib
import os
from collections.abc import Callable
from pathlib import Path

import platformdirs

from tenaxlib.io.saving import replace_files

_TIMEOUT = 60  # seconds without a byte
_LARGEST = 200 * 2**20  # bytes
_BUSY = (429, 500, 502, 503, 504)  # the HTTP codes after which to wait and try again


class DownloadError(OSError):
    """A file could not be downloaded. The message names the cause and the remedy."""


def cache_folder() -> Path:
    """Where downloads are kept: TENAXLIB_CACHE, or else the user's cache folder.

    Returns
    -------
    pathlib.Path
        The folder, which may not exist yet.
    """
    return Path(os.environ.get("TENAXLIB_CACHE") or platformdirs.user_cache_dir("tenaxlib", False))


def fetch(url: str, target: Path, checksum: str, progress: Callable[[int], object]) -> bool:
    """Download a file and check it, unless it is there already.

    A failure raises `OSError`, and leaves no partial file.

    Parameters
    ----------
    url : str
        The address of the file.
    target : pathlib.Path
        Where to keep the file.
    checksum : str
        The file's blob id in Git, as `git hash-object` prints it.
    progress : callable
        Called with the number of bytes received since the last call.

    Returns
    -------
    bool
        True if the file was downloaded, and False if it was there already.
    """
    if is_genuine(target, checksum):
        return False
    if target.exists():
        raise DownloadError(
            f"{target} exists but has the wrong checksum. Move or delete it, and fetch again."
        )
    content = _receive(url, target, progress)
    if blob_id(content) != checksum:
        raise DownloadError(
            f"{url} has the wrong checksum, so it was not kept in {target.parent}. Try again; if "
            "that fails too, the file has changed or a proxy is replacing it."
        )
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        replace_files({target: content})
    except OSError as error:
        raise DownloadError(
            f"{target} cannot be written ({error.strerror}). Set TENAXLIB_CACHE to a folder "
            "that you can write to."
        ) from None
    return True


def blob_id(content: bytes) -> str:
    """Git's checksum of a file, which is the one published for the Aadorf record."""
    return hashlib.sha1(b"blob %d\0%b" % (len(content), content)).hexdigest()


def is_genuine(path: Path, checksum: str) -> bool:
    return path.is_file() and blob_id(path.read_bytes()) == checksum


def _receive(url: str, target: Path, progress: Callable[[int], object]) -> bytes:
    import requests
    from urllib3.util import Retry

    patience = Retry(
        connect=0,
        read=0,
        status=4,
        status_forcelist=_BUSY,
        backoff_factor=4,
        retry_after_max=120,
        raise_on_status=False,
    )
    elsewhere = f"or download the file elsewhere and save it in the cache folder, as {target}."
    content = bytearray()
    try:
        with requests.Session() as session:
            for scheme in ("http://", "https://"):
                session.mount(scheme, requests.adapters.HTTPAdapter(max_retries=patience))
            response = session.get(url, timeout=_TIMEOUT, stream=True)
            if not response.ok:
                is_busy = response.status_code in _BUSY
                remedy = "It is busy, so try again later" if is_busy else "Check the address"
                answer = f"{response.status_code} ({response.reason})"
                raise DownloadError(f"The server of {url} answers {answer}. {remedy}, {elsewhere}")
            for chunk in response.iter_content(2**16):
                content += chunk
                progress(len(chunk))
                if len(content) > _LARGEST:
                    break
    except requests.RequestException as error:
        raise DownloadError(
            f"{url} cannot be downloaded ({error}). Check the network and try again, {elsewhere}"
        ) from None
    return bytes(content)
