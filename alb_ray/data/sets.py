"""The published sets, from assembly-line-balancing.de by way of a pinned commit of a GitHub copy."""

from dataclasses import dataclass
from fnmatch import fnmatch

_REPOSITORY, _COMMIT = "jordipereiragude/salbp2instances", "844e6372da359b1b53f933e7f6e7051b08a414f1"
BASE_URL = f"https://raw.githubusercontent.com/{_REPOSITORY}/{_COMMIT}/"
ARCHIVE_URL = f"https://github.com/{_REPOSITORY}/archive/{_COMMIT}.tar.gz"


@dataclass(frozen=True)
class Part:
    files: tuple[str, ...]
    sha256: str  # of the files' bytes, joined in this order


_SIZES = {20: "small", 50: "medium", 100: "large", 1000: "verylarge"}
_SCHOLL = (
    "ARC111 ARC83 BARTHOL2 BARTHOLD BOWMAN8 BUXEY GUNTHER HAHN HESKIA JACKSON JAESCHKE KILBRID LUTZ1 LUTZ2 LUTZ3 "
    "MANSOOR MERTENS MITCHELL MUKHERJE ROSZIEG SAWYER30 SCHOLL TONGE70 WARNECKE WEE-MAG"
)


def _otto(tasks: int, number: int) -> str:
    return f"otto/{_SIZES[tasks]}/instance_n={tasks}_{number}.alb"


SETS = {
    "paper": (
        Part((_otto(20, 26),), "43d469c62ffc9a299adf1efb4571ff3e5498a0c43739b62bcbb3c2d299f82f25"),
        Part((_otto(50, 25),), "7041624154263211445c15d3e0aa90a07e6f1c7e9cd3f768104bb68fb6ea44a6"),
        Part((_otto(100, 34),), "1c90911ee8cacfbfbc24c62b17e6a1548f8b0820ba112d99df2ee9f93b30ad76"),
    ),
    "otto": (
        Part(
            tuple(_otto(tasks, number) for tasks in _SIZES for number in range(1, 526)),
            "2cd925c263b8c4d63466f8434de5541152d1270753c81c65a7577308360a7c42",
        ),
    ),
    "scholl": (
        Part(
            tuple(f"scholl/{name}.IN2" for name in _SCHOLL.split()),
            "07cbab175d4029dd34610b21abc846c70b2502bd77e687efda9ea1267d826bcd",
        ),
    ),
}


def source_of(name: str) -> str:
    """GitHub limits anonymous requests, so all but the smallest set come in one archive."""
    return BASE_URL if name == "paper" else ARCHIVE_URL


def set_of(pattern: str) -> str | None:
    """The smallest set that holds every published file that matches."""
    matches = {
        name: sum(fnmatch(file, f"*/{pattern}") for part in parts for file in part.files)
        for name, parts in SETS.items()
    }
    best = max(matches, key=matches.__getitem__)
    return best if matches[best] else None
