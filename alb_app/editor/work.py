"""Keeps the project after every change, apart from the user's own files."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path
from threading import Lock

from alb_app.editor.sheets import Upload
from alb_ext.scenario_toolkit import Project, parse_project
from alb_ext.toolkit import write_text


class Work:
    def __init__(self, file: Path | None, upload: Upload | None) -> None:
        """Work belongs to a file's place and content, so a file that has changed is read afresh."""
        origin = os.fsencode(file.resolve()) + upload.data if file and upload else b""
        home = Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local/state")
        self._path = home / "alb" / f"{hashlib.sha256(origin).hexdigest()[:16]}.json"
        self._writing = Lock()

    def load(self) -> Project | None:
        with suppress(FileNotFoundError):
            return parse_project(self._path.read_bytes(), str(self._path))
        return None

    def keep(self, project: Project) -> None:
        with self._writing:
            self._path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
            write_text(self._path, project.model_dump_json())
