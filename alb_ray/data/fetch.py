"""Downloading a published set into the cache. A file gets there only once its checksum is known to be right."""

import hashlib
import shutil
import tarfile
import zlib
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import pooch

from alb_ray.data.sets import Part
from alb_ray.errors import StudyError

_LARGEST_FILE = 10_000_000
RETRIES = 5
Report = Callable[[int, str], None]  # takes the number of files that are done, and a note


class _Received:
    """What pooch takes for a progress bar. An archive's size is not known until it has come."""

    def __init__(self, say: Callable[[str], None]) -> None:
        self._say, self._bytes = say, 0

    def update(self, count: int) -> None:
        self._bytes += count
        self._say(f"files; {self._bytes / 1e6:.0f} MB of their archive has come")

    def reset(self) -> None:
        self._bytes = 0

    def close(self) -> None:
        self._say("files")


def fetch(parts: Sequence[Part], base_url: str, cache: Path, report: Report) -> int:
    """Returns how many files had to be fetched. `base_url` is a folder, or an archive that ends in .tar.gz."""
    fetched = done = 0

    def advance(files: int) -> None:
        nonlocal done
        done += files
        report(done, "files")

    for part in parts:
        if _verifies(part, cache):
            advance(len(part.files))
            continue
        # Files wait here without their suffix, where no design will find them.
        staging = cache / ".unverified" / part.sha256[:16]
        staged = Part(tuple(str(number) for number in range(len(part.files))), part.sha256)
        targets = [staging / name for name in staged.files]
        staging.mkdir(parents=True, exist_ok=True)
        if base_url.endswith(".tar.gz"):
            archive = staging / "archive"
            download(base_url, archive, _Received(partial(report, done)))
            _unpack(base_url, archive, list(map(part.ending, part.files)), targets, advance)
        else:
            _download([f"{base_url.rstrip('/')}/{file}" for file in part.files], targets, advance)
        if not _verifies(staged, staging):
            shutil.rmtree(staging)
            raise StudyError(f"the checksum of what came from {base_url} is wrong; none of it was kept")
        for name, file in zip(staged.files, part.files, strict=True):
            (cache / file).parent.mkdir(parents=True, exist_ok=True)
            (staging / name).replace(cache / file)
        shutil.rmtree(staging)
        fetched += len(part.files)
    return fetched


def download(url: str, target: Path, received: _Received | None = None) -> None:
    """A target that is there already is kept. It appears only when it is whole."""
    pooch.get_logger().setLevel("WARNING")
    source = pooch.Pooch(target.parent, "", {target.name: None}, {target.name: url}, retry_if_failed=RETRIES)
    try:
        source.fetch(target.name, progressbar=received or False)
    except (OSError, ValueError) as error:
        raise StudyError(f"could not download {url}: {error}") from None


def _download(urls: list[str], targets: list[Path], advance: Callable[[int], None]) -> None:
    with ThreadPoolExecutor(8) as pool:  # after a failure, `map` cancels those that have not started
        for _ in pool.map(download, urls, targets):
            advance(1)


def _unpack(
    url: str, archive: Path, endings: Sequence[str], targets: list[Path], advance: Callable[[int], None]
) -> None:
    """Only the wanted files are taken, under names of our own. The archive may have folders around them.

    pooch's Untar would unpack all of it before any checksum is known, and on Python 3.11 wherever its paths lead.
    """
    wanted = dict(zip(endings, targets, strict=True))
    try:
        with tarfile.open(archive, "r|gz") as members:
            for member in members:
                parts = member.name.split("/")
                own = ("/" + "/".join(parts[first:]) for first in range(len(parts)))
                target = next((wanted.pop(ending) for ending in own if ending in wanted), None)
                if (
                    target
                    and member.isfile()
                    and member.size <= _LARGEST_FILE
                    and (file := members.extractfile(member))
                ):
                    target.write_bytes(file.read())
                    advance(1)
    except (tarfile.TarError, EOFError, zlib.error) as error:
        raise StudyError(f"{url} is not a readable archive: {error}") from None
    finally:
        archive.unlink()


def _verifies(part: Part, folder: Path) -> bool:
    digest = hashlib.sha256()
    try:
        for file in part.files:
            digest.update((folder / file).read_bytes())
    except FileNotFoundError:
        return False
    return digest.hexdigest() == part.sha256
