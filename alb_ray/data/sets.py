"""The published sets, each from a pinned commit on GitHub. The simple ones are assembly-line-balancing.de's."""

from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path

_REPOSITORY, _COMMIT = "jordipereiragude/salbp2instances", "844e6372da359b1b53f933e7f6e7051b08a414f1"
BASE_URL = f"https://raw.githubusercontent.com/{_REPOSITORY}/{_COMMIT}/"
ARCHIVE_URL = f"https://github.com/{_REPOSITORY}/archive/{_COMMIT}.tar.gz"


@dataclass(frozen=True)
class Part:
    files: tuple[str, ...]
    sha256: str  # of the files' bytes, joined in this order
    folder: str | None = None  # where an archive has them, in place of their first folder; "" for any folder

    def ending(self, file: str) -> str:
        """How the file's path ends in an archive."""
        return f"/{file}" if self.folder is None else f"/{self.folder}/{file.partition('/')[2]}".replace("//", "/")


_SIZES = {20: "small", 50: "medium", 100: "large", 1000: "verylarge"}
_SCHOLL = (
    "ARC111 ARC83 BARTHOL2 BARTHOLD BOWMAN8 BUXEY GUNTHER HAHN HESKIA JACKSON JAESCHKE KILBRID LUTZ1 LUTZ2 LUTZ3 "
    "MANSOOR MERTENS MITCHELL MUKHERJE ROSZIEG SAWYER30 SCHOLL TONGE70 WARNECKE WEE-MAG"
)


def _otto(tasks: int, number: int) -> str:
    return f"otto/{_SIZES[tasks]}/instance_n={tasks}_{number}.alb"


def _sample(name: str, folder: str, sha256: str) -> tuple[Part]:
    """The cases of a set that the benchmarks use."""
    files = Path(__file__).with_name("samples.txt").read_text(encoding="utf-8").splitlines()
    return (Part(tuple(file for file in files if file.startswith(f"{name}/")), sha256, folder),)


_ARCHIVES = {
    "alwabp": ("mrpritt/ALWABP", "58bab78191622dba567d32dbbbbe0ae1f3cfec32"),
    "garment": ("jordipereiragude/workload_allocation_chains", "5764562b8b1af62e48e6020bfaa9c9c99ef18960"),
    "setups": ("pomalb/SUALBSP_Paper", "7ef33fc1d449304d961fc8876856a22f3b24dd20"),
    "two-sided": ("zixiangliwust/Instances_Two_sided_ALBP1", "96c0f2a0a744d744e9b901a136853152c993a8b4"),
}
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
    "alwabp": _sample("alwabp", "instances", "d515a205298fa336b89c469493af5ca7ebe6cf7df73c23b6ea5dd99e65e0b343"),
    "garment": _sample("garment", "dat", "5adcb9fd6ef671a82d775af1842cbc31b47063e4926e372ece359ea02096d6e5"),
    "setups": _sample("setups", "", "e29727810b63d46c0896093b21ad55fd335dc4ec9e855b735f47263299828000"),
    "two-sided": _sample("two-sided", "Instances", "de6ab8602d63578786a540d5951da64a5e88b175bbf98eda5daff84666c395d1"),
}


def source_of(name: str) -> str:
    """GitHub limits anonymous requests, so all but the smallest set come in one archive."""
    if name in _ARCHIVES:
        return "https://github.com/{}/archive/{}.tar.gz".format(*_ARCHIVES[name])
    return BASE_URL if name == "paper" else ARCHIVE_URL


def set_of(pattern: str) -> str | None:
    """The smallest set that holds every published file that matches."""
    matches = {
        name: sum(fnmatch(file, f"*/{pattern}") for part in parts for file in part.files)
        for name, parts in SETS.items()
    }
    best = max(matches, key=matches.__getitem__)
    return best if matches[best] else None
