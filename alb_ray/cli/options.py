"""Option values that need parsing."""

import json
from collections.abc import Iterable
from typing import Any

from alb_ext import InputError
from alb_ext.errors import quote


def settings(pairs: Iterable[str]) -> dict[str, Any]:
    """From NAME=VALUE. A value is a number, true or false where it reads as one, and text otherwise."""
    found = {}
    for pair in pairs:
        name, equals, text = pair.partition("=")
        if not equals:
            raise InputError(f"--set takes NAME=VALUE, not {quote(pair)}")
        try:
            value = json.loads(text)
        except (ValueError, RecursionError):
            value = text
        found[name.strip().replace("-", "_")] = value
    return found
