"""Which modules are the user's own, and where their files are. Nothing here runs a module."""

import os
import site
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

_NEVER_THE_USERS = frozenset(("alb_ext", "alb_ray", "alb_app", *sys.stdlib_module_names))
_SCRIPTS = ("__main__", "__mp_main__")


@cache
def is_library_folder(folder: str) -> bool:
    """Python's own, or one that packages were installed into."""
    known = [sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")]
    known += [*site.getsitepackages(), site.getusersitepackages()]
    return folder.startswith(tuple(known)) or folder.endswith(".zip") or any(Path(folder).glob("*.dist-info"))


def root_of(name: str, file: Path) -> Path:
    """The folder from which this module is imported."""
    depth = name.count(".") + (file.name.partition(".")[0] == "__init__")
    return file.parents[min(depth, len(file.parents) - 1)]


def is_users(name: str | None, file: str | Path | None) -> bool:
    """A script, a notebook, or a module that is not installed."""
    if not name or name in _SCRIPTS:
        return True
    if name.partition(".")[0] in _NEVER_THE_USERS:
        return False
    if file is None:
        return name not in sys.modules
    return not is_library_folder(str(root_of(name, Path(os.path.abspath(file)))))


def is_users_namespace(names: Mapping[str, Any]) -> bool:
    """Whether these are the globals of one of the user's modules.

    A package without an __init__.py goes by its folder.
    """
    file, folders = names.get("__file__"), names.get("__path__")
    if file is None and type(folders).__name__ == "_NamespacePath":
        file = os.path.join(vars(folders)["_path"][0], "__init__.py")
    return is_users(names.get("__name__"), file if isinstance(file, str) else None)


def loaded_users_modules() -> dict[str, ModuleType]:
    """But for the script itself."""
    modules = {name: module for name, module in sys.modules.copy().items() if type(module) is ModuleType}
    return {
        name: module
        for name, module in modules.items()
        if name not in _SCRIPTS and vars(module).keys() & {"__file__", "__path__"} and is_users_namespace(vars(module))
        if module.__name__ == name
    }


class Finder:
    """Looks beside the design, then where Python would have looked when the study began."""

    def __init__(self, folder: Path | None) -> None:
        self._path = [os.path.abspath(each) for each in (folder, *sys.path) if each is not None]
        self._loaded = loaded_users_modules()
        PathFinder.invalidate_caches()

    def files(self, name: str) -> Iterator[tuple[str, Path]]:
        """The user's modules that importing this name runs, with their files: its packages, and then itself."""
        parts, folders = name.split("."), self._path
        if parts[0] in _NEVER_THE_USERS or parts[0] in _SCRIPTS:
            return
        for depth, part in enumerate(parts, 1):
            own = ".".join(parts[:depth])
            spec = PathFinder.find_spec(part, folders) if folders else None
            if spec is None and own in self._loaded:  # as after an editable install
                spec = self._loaded[own].__spec__
            if spec is None or (spec.origin and not is_users(own, spec.origin)):
                return
            if spec.origin:
                yield own, Path(os.path.abspath(spec.origin))
            folders = list(spec.submodule_search_locations or ())
