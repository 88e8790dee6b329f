"""The paper's example, MeteoSwiss's gauge at Aadorf (Tänikon): its model, and its download.

A download appears in the cache whole and checked, or not at all.
"""

import hashlib
import os
from collections.abc import Callable
from pathlib import Path

import platformdirs

from tenaxlib.errors import DataWarning, InputError, warn
from tenaxlib.io.files import read_record
from tenaxlib.io.saving import replace_files
from tenaxlib.models.magnitude import Magnitude
from tenaxlib.models.temperature import GeneralizedNormal
from tenaxlib.models.tenax import Tenax
from tenaxlib.record.record import Record

_FOLDER_URL = (
    "https://raw.githubusercontent.com/PetrVey/pyTENAX/"
    "defc7fcc29d2b87d5d7aba4342fc784c9f729630/src/pyTENAX/res/"
)
CHECKSUMS = {
    "prec_data_Aadorf.parquet": "e5f1f5619ad7f9c6c350113377e1b343846c035e",
    "temp_data_Aadorf.parquet": "d3186a3c928f980628532af2f3716d86d2144f61",
}
_TIMEOUT = 60  # seconds without a byte
_LARGEST = 200 * 2**20  # bytes
_BUSY = (429, 500, 502, 503, 504)  # the HTTP codes after which to wait and try again


class DownloadError(OSError):
    """A file could not be downloaded. The message names the cause and the remedy."""


def published_model() -> Tenax:
    """TENAX for 10-minute depths at Aadorf, with the parameters that pyTENAX's tests publish.

    Returns
    -------
    Tenax
        The model of Marra et al. (2024), with b = 0.

    Examples
    --------
    >>> round(float(tx.datasets.published_model().return_level(10)), 2)
    20.27
    """
    return Tenax(
        Magnitude(lambda0=0.3131, a=0.1112, kappa0=0.8655, b=0.0),
        GeneralizedNormal(mu=9.8198, sigma=12.3587, beta=4),
        n=2634 / 38,
    )


def aadorf() -> Record:
    """Read the observed record from the cache. This never uses the network.

    Returns
    -------
    Record
        The 10-minute rain and the temperature of 1981-2018. `fetch_aadorf` must have downloaded
        them.
    """
    if not aadorf_is_cached():
        raise InputError(
            f"The Aadorf record is not in {_paths()[0].parent}. Download it with "
            "'tenax fetch aadorf', or use the digitised datasets.observed_events('aadorf')."
        )
    others = [path.name for _, path, checksum in aadorf_files() if not _is_genuine(path, checksum)]
    if others:
        warn(
            DataWarning,
            f"The checksum of {' and '.join(others)} in the cache is not the published one, so "
            "this may not be the authors' record. Delete the cached copy and fetch it again.",
        )
    return read_record(*_paths())


def cache_folder() -> Path:
    """Where downloads are kept: TENAXLIB_CACHE, or else the user's cache folder.

    Returns
    -------
    pathlib.Path
        The folder, which may not exist yet.
    """
    return Path(os.environ.get("TENAXLIB_CACHE") or platformdirs.user_cache_dir("tenaxlib", False))


def aadorf_is_cached() -> bool:
    """Whether both files of the observed record are in the cache.

    Returns
    -------
    bool
        True if `aadorf` can read the record.
    """
    return all(path.is_file() for path in _paths())


def aadorf_files() -> list[tuple[str, Path, str]]:
    """List the files of the observed record, as `fetch` takes them.

    Returns
    -------
    list of (str, pathlib.Path, str)
        Each file's address, its place in the cache, and its checksum.
    """
    return [(_FOLDER_URL + path.name, path, CHECKSUMS[path.name]) for path in _paths()]


def fetch_aadorf(
    url: str | None = None, *, progress: Callable[[int], object] | None = None
) -> list[Path]:
    """Download the observed record into the cache, unless it is there already.

    Parameters
    ----------
    url : str, optional
        A mirror of the folder that holds the two files. The checksums still apply.
    progress : callable, optional
        Called with the number of bytes received since the last call.

    Returns
    -------
    list of pathlib.Path
        The rain file and the temperature file.

    Raises
    ------
    OSError
        If a download fails. No partial file is left.
    """
    folder = (url or _FOLDER_URL).rstrip("/")
    for _, path, checksum in aadorf_files():
        fetch(f"{folder}/{path.name}", path, checksum, progress or (lambda _: None))
    return _paths()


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
    if _is_genuine(target, checksum):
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


def _paths() -> list[Path]:
    return [cache_folder() / name for name in CHECKSUMS]


def _is_genuine(path: Path, checksum: str) -> bool:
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
