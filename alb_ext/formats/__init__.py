"""Reading lines. The format is detected by content, never by the file's name."""

import os
from pathlib import Path

from alb_ext._times import Time
from alb_ext.errors import InputError
from alb_ext.formats import alb, in2
from alb_ext.formats.draft import Draft
from alb_ext.formats.text import to_text
from alb_ext.line import Line


def read(path: str | os.PathLike[str], cycle_time: Time | None = None) -> Line:
    """Read a line from a file. `cycle_time` overrides the file's own."""
    path = Path(path)
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    draft = Draft(str(path), name=path.stem)
    text, _ = to_text(data, draft.source)
    reader = next((reader for reader in (alb, in2) if reader.recognises(text)), None)
    if reader is None:
        raise InputError(f"{path}: this is neither an .alb nor an .IN2 file")
    reader.parse(text, draft)
    if cycle_time is not None:
        draft.cycle_time = cycle_time
    return draft.build()
