"""Takes the files that a study's own algorithms need, into one tree.

A module lies in it under its name, and a data file under its path from the design's folder, the working folder or the
folder that its module was imported from. Files are taken where the code names them. One whose name is put together
while the code runs is added when a run misses it, and that run is made again.
"""

import ast
import glob
import hashlib
import os
import shutil
import sys
import tempfile
import weakref
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from itertools import islice, takewhile
from pathlib import Path

from alb_ext import InputError
from alb_ext.toolkit import quote
from alb_ray.code.modules import Finder, root_of
from alb_ray.code.sources import Mentions, mentions_in, parsed
from alb_ray.code.unpacked import Unpacked, Wanted

MAX_BYTES = 100_000_000
MAX_FILES = 20_000
_LISTING = {"glob", "iglob", "rglob", "iterdir", "listdir", "scandir", "walk"}
_LONGEST_PATH = 1000


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _is_hidden(name: str) -> bool:
    return any(part.startswith(".") or part == "__pycache__" for part in name.split("/") if part != ".")


class Copy:
    def __init__(self, folder: Path | None) -> None:
        self.files: dict[str, bytes] = {}  # which only grows, so that a worker can be sent what it lacks
        self.found_late: list[str] = []  # by a run that missed them
        self.libraries: set[str] = set()  # what the code imports besides
        self.outside: dict[str, str] = {}  # the checksums of files that a module names by their whole path
        self._folder, self._size = folder, 0
        script = getattr(sys.modules.get("__main__"), "__file__", None)
        self._roots = [Path(os.path.abspath(each)) for each in (folder, Path(), script and Path(script).parent) if each]
        self._origins: dict[str, Path] = {}
        self._unpacked_count = 0

    @classmethod
    def of(cls, files: Mapping[str, bytes]) -> "Copy":
        """That of a stored study, to which nothing is added."""
        copy = cls(None)
        copy.files, copy._roots = dict(files), []
        return copy

    @cached_property
    def _finder(self) -> Finder:
        return Finder(self._folder)

    @cached_property
    def _unpacked(self) -> Unpacked:
        folder = os.path.realpath(tempfile.mkdtemp(prefix="alb-copy-"))
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        return Unpacked(Path(folder), Path.home())

    def unpacked(self) -> Unpacked:
        """In a temporary folder, which lasts as long as this object."""
        self._unpacked.add(self.files_after(self._unpacked_count))
        self._unpacked_count = len(self.files)
        return self._unpacked

    def files_after(self, count: int) -> dict[str, bytes]:
        return dict(islice(self.files.items(), count, None))

    def put(self, name: str, content: bytes) -> None:
        self._check_room(name, len(content))
        self.files[name], self._size = content, self._size + len(content)

    def _check_room(self, name: str, size: int) -> None:
        if self._size + size > MAX_BYTES or len(self.files) >= MAX_FILES:
            raise InputError(
                f"with {quote(name)}, the study's copy of your code and data would pass its limit of "
                f"{MAX_BYTES // 10**6} MB or {MAX_FILES:,} files. Keep large data outside the design's folder and the "
                "working folder, at a path that every worker has"
            )

    def _take(self, name: str, file: Path) -> str:
        if name not in self.files:
            try:
                self._check_room(name, file.stat().st_size)
                self.put(name, file.read_bytes())
            except OSError as error:
                raise InputError(f"{file}: cannot be read for the study's copy: {error.strerror}") from None
            self._origins[name] = file
        elif not os.path.samefile(self._origins.get(name, file), file) and file.read_bytes() != self.files[name]:
            raise InputError(f"{self._origins[name]} and {file} differ, and would have one name in the study's copy")
        return name

    def take_module(self, name: str) -> dict[str, str]:
        """With its packages, but not with what it imports. Returns their names, by their files in the copy."""
        taken = {}
        if self._roots:
            for module, file in self._finder.files(name):
                root = root_of(module, file)
                if root not in self._roots:
                    self._roots.append(root)
                taken[self._take(file.relative_to(root).as_posix(), file)] = module
        if not taken:
            self.libraries.add(name.partition(".")[0])
        return taken

    def take_modules(self, names: Iterable[str]) -> tuple[dict[str, str], set[str]]:
        """Takes modules, and all they import and name.

        Returns a checksum for each, in which no comment counts; and the data.
        """
        checksums: dict[str, str] = {}
        data: set[str] = set()
        waiting = sorted(names)
        while waiting:
            for file, module in self.take_module(waiting.pop()).items():
                if file in checksums:
                    continue
                tree = parsed(self.files[file] if file.endswith(".py") else "")
                checksums[file] = checksum(ast.unparse(tree).encode() or self.files[file])
                mentions = mentions_in(tree, module if file.endswith("__init__.py") else module.rpartition(".")[0])
                waiting += sorted(mentions.imports)
                data |= (named := self.take_data(mentions, [os.path.dirname(file)]))
                for name in named:
                    if str(self._origins[name]) in mentions.texts:
                        self.outside[str(self._origins[name])] = checksum(self.files[name])
        return checksums, data

    def take_data(self, mentions: Mentions, near: Iterable[str] = ()) -> set[str]:
        """The files that its texts name, from the top of the copy, from the folders `near` or from one it names."""
        texts = {self.relative(text) for text in mentions.texts if 0 < len(text) < _LONGEST_PATH and text.isprintable()}
        folders = {"", *near}
        named = {os.path.join(folder, text) for folder in folders for text in texts}
        named = {name for name in named if os.path.normpath(name) != "." and self._find(name, os.path.isdir)}
        names = {os.path.join(folder, text) for folder in folders | named for text in texts}
        if mentions.names & _LISTING:
            patterns = {name for name in names if "*" in name and name.strip("*")}
            for pattern in patterns or {os.path.join(glob.escape(folder), "*") for folder in named}:
                if "rglob" in mentions.names:
                    pattern = os.path.join(os.path.dirname(pattern), "**", os.path.basename(pattern))
                if not os.path.isabs(pattern):
                    names.update(*(glob.glob(pattern, root_dir=root, recursive=True) for root in self._roots))
        found = filter(None, (self._find(name, os.path.isfile) for name in sorted(names)))
        return {self._take(name, file) for name, file in found if not self._is_in_a_study(file)}

    def take_named(self, pattern: str) -> set[str]:
        """One of the design's `files`: a file, a folder or a pattern. No link is followed out of a folder."""
        root, taken = self._roots[0], set()
        exact = os.path.relpath(root / pattern, root)
        for match in [exact] if (root / exact).exists() else glob.glob(exact, root_dir=root, recursive=True):
            inside = glob.glob(os.path.join(glob.escape(match), "**"), root_dir=root, recursive=True)
            for name, file in filter(None, (self._find(each, os.path.isfile) for each in [match, *inside])):
                is_outside = not file.resolve().is_relative_to(root.resolve()) or self._is_in_a_study(file)
                if name == exact or not is_outside:
                    taken.add(self._take(name, file))
        if not taken:
            raise InputError(
                f"{quote(pattern)} matches no file under {root}; files whose names start with a dot are never taken"
            )
        return taken

    def _find(self, name: str, is_of_the_kind: Callable[[Path], bool]) -> tuple[str, Path] | None:
        """Its plain name in the copy, and where it lies. Never a dotfile, or anything above the top."""
        name = Path(os.path.normpath(name)).as_posix()
        if os.path.isabs(name) or _is_hidden(name):
            return None
        for root in self._roots:
            if is_of_the_kind(root / name) and not (root / name).resolve().name.startswith("."):
                return name, self._origins.get(name, root / name)
        return None

    def _is_in_a_study(self, file: Path) -> bool:
        return any(
            (folder / "study.db").exists() for folder in takewhile(lambda up: up not in self._roots, file.parents)
        )

    def relative(self, text: str) -> str:
        """A whole path under one of the folders becomes its name in the copy. Other text stays as it is."""
        if os.path.isabs(text) and len(text) < _LONGEST_PATH:
            own = [self._unpacked.folder] if self._unpacked_count else []
            for root in sorted([*own, *self._roots], key=lambda root: -len(root.parts)):
                with suppress(ValueError):
                    if root != root.parent:
                        return Path(text).relative_to(root).as_posix()
        return text

    def place_of(self, path: str) -> str | None:
        """Where a whole path that the code holds is to point in the copy. A folder that the copy lacks stays put."""
        if (name := self.relative(path)) == path or _is_hidden(name):
            return None
        is_held = name in (".", *self.files) or any(each.startswith(f"{name}/") for each in self.files)
        return name if is_held or name.endswith(".py") else None

    def checksum_now(self, name: str) -> str | None:
        """The checksum of a file that stored runs have read. It is taken again."""
        if name not in self.files and (found := self._find(name, os.path.isfile)):
            self.found_late.append(self._take(*found))
        return checksum(self.files[name]) if name in self.files else None

    def supply(self, wanted: Wanted, count: int) -> bool:
        """Takes what a run has missed. Says whether there is now something for a worker that had `count` files."""
        before = len(self.files)
        modules, data = self.take_modules(wanted.modules)
        names = {*modules, *data}
        for path in wanted.paths:
            if found := self._find(path, os.path.isfile):
                names.add(self._take(*found))
            elif found := self._find(path, os.path.isdir):
                names |= self.take_data(Mentions(texts={path}, names={"listdir"}))
            elif found := self._find(os.path.dirname(path), os.path.isdir):  # a folder to write into
                self.files.setdefault(f"{found[0]}/", b"")
                names.add(f"{found[0]}/")
        self.found_late += [name for name in self.files_after(before) if not name.endswith("/")]
        return bool(names & self.files_after(count).keys())

    def written(self) -> Iterator[tuple[str, Path]]:
        """The files that runs on this machine have made or changed in the copy."""
        if "_unpacked" in vars(self):
            for file in sorted(self._unpacked.folder.rglob("*")):
                name = file.relative_to(self._unpacked.folder).as_posix()
                if (
                    file.is_file()
                    and "__pycache__" not in name
                    and (name not in self.files or file.read_bytes() != self.files[name])
                ):
                    yield name, file
