"""Downloading a published set into the cache. A file gets there only once its checksum is known to be right."""

import hashlib
import shutil
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pooch

from alb_ray.data.sets import Part
from alb_ray.errors import StudyError


def fetch(parts: Sequence[Part], base_url: str, cache: Path, report: Callable[[int], None]) -> int:
    """Returns how many files had to be fetched. A download that was cut short goes on where it stopped."""
    fetched = done = 0

    def advance(files: int) -> None:
        nonlocal done
        done += files
        report(done)

    for part in parts:
        if _verifies(part, cache):
            advance(len(part.files))
            continue
        # Files wait here without their suffix, where no design will find them.
        staging = cache / ".unverified" / part.sha256[:16]
        staged = Part(tuple(str(number) for number in range(len(part.files))), part.sha256)
        urls = [f"{base_url.rstrip('/')}/{file}" for file in part.files]
        _download(urls, [staging / name for name in staged.files], advance)
        if not _verifies(staged, staging):
            shutil.rmtree(staging)
            raise StudyError(f"the checksum of what came from {urls[0]} onwards is wrong; none of it was kept")
        for name, file in zip(staged.files, part.files, strict=True):
            (cache / file).parent.mkdir(parents=True, exist_ok=True)
            (staging / name).replace(cache / file)
        shutil.rmtree(staging)
        fetched += len(part.files)
    return fetched


def _download(urls: list[str], targets: list[Path], advance: Callable[[int], None]) -> None:
    def get(url: str, target: Path) -> None:
        try:
            pooch.retrieve(url, None, target.name, target.parent, downloader=pooch.HTTPDownloader(timeout=30))
        except (OSError, ValueError) as error:
            raise StudyError(f"could not download {url}: {error}") from None

    pooch.get_logger().setLevel("WARNING")
    targets[0].parent.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(8) as pool:
        for _ in pool.map(get, urls, targets):
            advance(1)


def _verifies(part: Part, folder: Path) -> bool:
    digest = hashlib.sha256()
    try:
        for file in part.files:
            digest.update((folder / file).read_bytes())
    except FileNotFoundError:
        return False
    return digest.hexdigest() == part.sha256
