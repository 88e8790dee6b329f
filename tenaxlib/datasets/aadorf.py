"""The paper's example, MeteoSwiss's gauge at Aadorf (Tänikon): its record and its model."""

from collections.abc import Callable
from pathlib import Path

from tenaxlib.datasets.download import cache_folder, fetch, is_genuine
from tenaxlib.errors import DataWarning, InputError, warn
from tenaxlib.io.files import read_record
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
    others = [path.name for _, path, checksum in aadorf_files() if not is_genuine(path, checksum)]
    if others:
        warn(
            DataWarning,
            f"The checksum of {' and '.join(others)} in the cache is not the published one, so "
            "this may not be the authors' record. Delete the cached copy and fetch it again.",
        )
    return read_record(*_paths())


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


def _paths() -> list[Path]:
    return [cache_folder() / name for name in CHECKSUMS]
