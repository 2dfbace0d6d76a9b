"""Keeping users' text as text."""

import re
import shlex

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def printable(text: str, most: int | None = None) -> str:
    """One line without control characters, which terminals obey and XML forbids; cut to `most` characters."""
    text = _CONTROL.sub(" ", text)
    return text if most is None or len(text) <= most else text[: max(most - 1, 0)] + "…"


def shell_word(text: str) -> str:
    """Quoted for a command that the user may paste. cmd.exe knows only double quotes, so they serve where they can."""
    quoted = shlex.quote(text)
    return quoted if quoted == text or re.search(r'["$`!\\]', text) else f'"{text}"'


def task_id(value: object) -> str:
    """An id as text. Data frames and spreadsheets turn 7 into 7.0, which is the same task."""
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def guard_formula(text: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running a CSV cell as a formula."""
    return "'" + text if _FORMULA.match(text) else text


def unguard_formula(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
