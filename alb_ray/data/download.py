"""One download, tried again after a fault that may pass."""

from pathlib import Path
from time import sleep

import pooch

from alb_ray.errors import StudyError

_PAUSES = (1, 2, 4, 8, 60)  # seconds; GitHub asks for a minute
_LONGEST_PAUSE = 120  # that a server may ask for
_PASSING = (403, 408, 429, 500, 502, 503, 504)  # GitHub's rate limit answers 403 or 429


def download(url: str, target: Path) -> None:
    """A target that is there already is kept. It appears only when it is whole."""
    pooch.get_logger().setLevel("WARNING")
    for pause in (*_PAUSES, None):
        try:
            downloader = pooch.HTTPDownloader(timeout=30, chunk_size=1 << 16)
            pooch.retrieve(url, None, target.name, target.parent, downloader=downloader)
            return
        except (OSError, ValueError) as error:
            response = getattr(error, "response", None)
            will_last = isinstance(error, ValueError) or (response is not None and response.status_code not in _PASSING)
            if pause is None or will_last:
                raise StudyError(f"could not download {url}: {error}") from None
            asked = "" if response is None else response.headers.get("Retry-After", "")
            sleep(min(int(asked), _LONGEST_PAUSE) if asked.isdecimal() else pause)
