"""A study's folder gets published, so what it stores does not say where its owner keeps their files."""

import os
import re
from typing import Any

_FOLDER_IN_A_TRACEBACK = re.compile(r'(?<=File ")[^"\n]*[/\\](?=[^"\n]*", line )')
_USUAL_HOMES = r"(?:/home|/Users|[A-Za-z]:\\+Users)[/\\]+[^/\\\s'\"]+"


def without_private_paths(value: Any) -> Any:
    """In text, at any depth of lists and dicts: a home folder becomes ~, and a traceback names only its files."""
    if isinstance(value, dict):
        return {key: without_private_paths(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(without_private_paths, value))
    if not isinstance(value, str):
        return value
    home = os.path.expanduser("~").rstrip("/\\")
    homes = f"{re.escape(home)}|{_USUAL_HOMES}" if home else _USUAL_HOMES
    return re.sub(rf"(?<![\w.~/-])(?:{homes})(?![\w-])", "~", _FOLDER_IN_A_TRACEBACK.sub("", value))


def record_without_private_paths(record: dict[str, Any]) -> dict[str, Any]:
    """A line's record, with no private path in it. Only its notes and the sources of its rules name files."""
    rules = [rule | {"source": without_private_paths(rule["source"])} for rule in record["rules"]]
    return record | {"origin": without_private_paths(record["origin"]), "rules": rules}
