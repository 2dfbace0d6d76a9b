"""What can be told of a user's function from its source."""

import ast
import hashlib
import inspect
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from importlib.machinery import PathFinder
from importlib.util import resolve_name
from pathlib import Path
from typing import Any

_CHANGING_METHODS = ("add", "append", "clear", "extend", "setdefault", "update")


def _tree(function: Any) -> ast.AST:
    """An empty one, if the source cannot be had."""
    with suppress(OSError, TypeError, SyntaxError):
        return ast.parse(textwrap.dedent(inspect.getsource(function)))
    return ast.Module([], [])


def never_ends(function: Any) -> bool:
    """Its own body has a `while True` that nothing in it leaves."""
    body = [node for definition in ast.iter_child_nodes(_tree(function)) for node in ast.iter_child_nodes(definition)]
    return any(
        isinstance(loop.test, ast.Constant)
        and bool(loop.test.value)
        and not any(isinstance(node, ast.Break | ast.Return | ast.Raise) for node in ast.walk(loop))
        for loop in body
        if isinstance(loop, ast.While)
    )


def names_filled_by(function: Any) -> set[str]:
    """Of the containers that it stores into, such as a cache."""
    names = set()
    for node in ast.walk(_tree(function)):
        is_stored = isinstance(node, ast.Subscript) and isinstance(node.ctx, ast.Store)
        is_changed = isinstance(node, ast.Attribute) and node.attr in _CHANGING_METHODS
        if (is_stored or is_changed) and isinstance(container := getattr(node, "value", None), ast.Name):
            names.add(container.id)
    return names


def imported_in(function: Any) -> list[str]:
    return list(_imports(_tree(function), function.__globals__.get("__package__") or ""))


def _imports(tree: ast.AST, package: str) -> Iterator[str]:
    """What follows `import` may be a module too, so it is listed."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            with suppress(ImportError):
                base = resolve_name("." * node.level + (node.module or ""), package)
                yield from (base, *(f"{base}.{alias.name}" for alias in node.names))


def _file_of(name: str) -> Path | None:
    """Without running any module."""
    parts, folders, spec = name.split("."), None, None
    if file := getattr(sys.modules.get(name), "__file__", None):
        return Path(file)
    for depth, part in enumerate(parts):
        if (depth and not folders) or (spec := PathFinder.find_spec(part, folders)) is None:
            return None
        folders = list(spec.submodule_search_locations or ())
    return Path(spec.origin) if spec and spec.origin else None


def module_hashes(names: Iterable[str], is_users_file: Callable[[str, Path], bool]) -> list[tuple[str, str]]:
    """Of these modules, and of all that they import, as far as they are the user's. Comments do not count."""
    hashes, seen, waiting = {}, set(), list(names)
    while waiting:
        if (name := waiting.pop()) in seen:
            continue
        seen.add(name)
        if (file := _file_of(name)) is None or not is_users_file(name, file):
            continue
        with suppress(OSError, SyntaxError, ValueError):
            content = file.read_bytes()
            if file.suffix == ".py":
                tree = ast.parse(content)
                content = ast.unparse(tree).encode()
                waiting += _imports(tree, name if file.stem == "__init__" else name.rpartition(".")[0])
            hashes[name] = hashlib.sha256(content).hexdigest()
    return sorted(hashes.items())
