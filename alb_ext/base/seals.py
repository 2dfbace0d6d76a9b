"""How alb knows a file for its own: by a checksum of the file, which the file itself holds.

A writer puts BLANK_SEAL where its format has room for a remark, and `sealed` fills in the digits. So a file that
someone has edited since is theirs, wherever it has been copied to.
"""

import hashlib
import re
import zlib
from itertools import islice
from pathlib import Path
from typing import Literal

from alb_ext.base.errors import InputError
from alb_ext.base.files import check_writable

Kind = Literal["balance", "line", "study of flow"]
BLANK_SEAL = "alb checksum " + "0" * 16
SEAL_PATTERN = "alb checksum [0-9a-f]{16}"
_LARGEST_OUTPUT = 10**9  # bytes


def sealed(content: bytes, kind: Kind) -> bytes:
    digits = hashlib.sha256(kind.encode() + content).hexdigest()[:16]
    return _with_seal(content, content.rindex(BLANK_SEAL.encode()), BLANK_SEAL[:-16] + digits)


def _with_seal(content: bytes, start: int, seal: str) -> bytes:
    head, tail = content[:start] + seal.encode(), content[start + len(seal) :]
    if content.startswith(b"\x89PNG"):  # a text in a PNG file is followed by a checksum of its own
        tail = zlib.crc32(head[head.rfind(b"tEXt") :]).to_bytes(4) + tail[4:]
    return head + tail


def _is_sealed(content: bytes, kind: Kind) -> bool:
    seals = islice(re.finditer(SEAL_PATTERN.encode(), content), 10)
    return any(sealed(_with_seal(content, seal.start(), BLANK_SEAL), kind) == content for seal in seals)


def check_replaceable(path: Path, kind: Kind) -> None:
    """Only an empty file may be replaced, or one of this kind that is still as alb wrote it."""
    check_writable(path)
    size = path.stat().st_size if path.is_file() else 0
    if size and (size > _LARGEST_OUTPUT or not _is_sealed(path.read_bytes(), kind)):
        raise InputError(
            f"{path}: it is not replaced, since it is no {kind} that alb wrote, or has been changed since; "
            "choose another name, or delete it"
        )
