"""The routes. They are private: only the page calls them."""

import asyncio
import mimetypes
from collections.abc import AsyncIterator
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from threading import Event
from typing import Any, Literal, NamedTuple

from fastapi import FastAPI, Request
from fastapi.responses import JSONResponse, Response, StreamingResponse
from fastapi.staticfiles import StaticFiles
from pydantic import BaseModel, Field
from pydantic_core import to_json

from alb_app.editor import assess, edits, faults
from alb_app.editor.questions import Answers, Question
from alb_app.editor.sheets import Example, Upload, read_upload
from alb_app.editor.work import ID_PATTERN, Work
from alb_app.scenarios.posing import pose
from alb_ext import InputError
from alb_ext.scenario_toolkit import FORMAT_VERSION, Project, Scenario, empty_scenario
from alb_ext.toolkit import (
    FINDING_OPTIONS,
    PACE_OPTIONS,
    PROJECT_BYTES,
    SCENARIOS,
    TABLE_OPTIONS,
    TIME_OPTIONS,
    can_draw_diagram,
    diagram_layout,
    rule_options,
)

MOST_SOLVES = 2


class Start(NamedTuple):
    """What `alb edit` was given."""

    upload: Upload | None = None
    project_id: str = ""
    seconds: float | None = None


class Kept(BaseModel):
    id: str = Field(pattern=ID_PATTERN)
    revision: int | None = None
    project: Project | None = None


class Edit(BaseModel):
    scenario: Scenario
    action: Literal["rename task", "delete task", "rename station", "make today"]
    at: int = Field(0, ge=0)
    name: str = ""


def _json(value: object) -> Response:
    return Response(to_json(value), media_type="application/json")


def form() -> list[dict[str, Any]]:
    """The declared options, from which the page makes its controls."""
    groups = {"pace": PACE_OPTIONS, "finding": FINDING_OPTIONS, "table": TABLE_OPTIONS, "rules": rule_options()}
    return [
        asdict(option) | {"group": group, "isTime": option.name in TIME_OPTIONS}
        for group, options in groups.items()
        for option in options
    ]


class Routes:
    def __init__(self, start: Start) -> None:
        self._start, self._work, self._answers = start, Work(), Answers()
        self._cancels: dict[str, Event] = {}  # of the solves that are running

    def start(self) -> Response:
        upload, name, seconds = self._start
        if upload is None:
            name = next((each["id"] for each in self._work.recent()), "")
        kept = None
        with suppress(InputError):  # it stays in the list of projects, where opening it tells what is wrong
            kept = self._work.load(name) if name else None
        reading = upload and read_upload(upload)
        given = {
            "id": name if upload else "",
            "seconds": seconds,
            "formatVersion": FORMAT_VERSION,
            "limits": {"bytes": PROJECT_BYTES, "scenarios": SCENARIOS},
        }
        return _json({"form": form(), "empty": empty_scenario(), "kept": kept, "reading": reading, **given})

    def alive(self) -> None:
        """The page asks this now and then."""

    def keep(self, kept: Kept) -> Response:
        if kept.project is None:
            raise InputError("there is no project to keep")
        return _json(self._work.keep(kept.id, kept.revision or 0, kept.project))

    def load(self, kept: Kept) -> Response:
        return _json(self._work.load(kept.id, kept.revision))

    def recent(self) -> Response:
        return _json(self._work.recent())

    def history(self, kept: Kept) -> Response:
        return _json(self._work.history(kept.id))

    def read(self, upload: Upload) -> Response:
        return _json(read_upload(upload))

    def example(self, name: Example) -> Response:
        return _json(read_upload(Upload.example(name)))

    def edit(self, edit: Edit) -> Response:
        scenario, name = edit.scenario, edit.name.strip()
        actions = {
            "rename task": lambda: edits.rename_task(scenario, edit.at, name),
            "delete task": lambda: edits.delete_task(scenario, edit.at),
            "rename station": lambda: edits.rename_station(scenario, edit.at, name),
            "make today": lambda: edits.make_today(scenario),
        }
        try:
            return _json({"message": actions[edit.action](), "scenario": scenario})
        except IndexError:
            raise InputError("That row or station is no longer there.") from None

    def assess(self, question: Question) -> Response:
        return _json(self._answers.assess(question))

    def diagram(self, question: Question) -> Response:
        line = pose(question.scenario).line
        return _json(diagram_layout(line) if can_draw_diagram(line) else None)

    async def targets(self, question: Question, request: Request) -> Response:
        posed, stations = question.posed()
        if question.task not in posed.line.tasks:
            raise InputError("that task is not in the line")
        found = []
        for objection in assess.objections(posed, stations, question.task):
            found.append(objection)
            await asyncio.sleep(0)  # a drop goes first
            if await request.is_disconnected():
                break
        return _json(found)

    async def solve(self, question: Question) -> Response:
        if len(self._cancels) >= MOST_SOLVES or question.solve in self._cancels:
            raise InputError("other solves are running; stop one first")
        loop, news = asyncio.get_running_loop(), asyncio.Queue[dict[str, Any]]()

        def tell(item: dict[str, Any]) -> None:
            loop.call_soon_threadsafe(news.put_nowait, item)

        cancel = self._cancels[question.solve] = Event()
        running = loop.run_in_executor(None, self._answers.solve, question, cancel, tell)
        running.add_done_callback(lambda _: self._cancels.pop(question.solve))
        running.add_done_callback(lambda _: news.put_nowait({}))

        async def lines() -> AsyncIterator[bytes]:
            try:
                while item := await news.get():
                    yield to_json(item) + b"\n"
                yield to_json(running.result() | {"isDone": True}) + b"\n"
            finally:  # also when the tab is closed
                cancel.set()

        return StreamingResponse(lines(), media_type="application/x-ndjson")

    async def stop(self, solve: str) -> None:
        if cancel := self._cancels.get(solve):
            cancel.set()

    def simulate(self, question: Question) -> Response:
        return _json(self._answers.simulate(question))

    def export(self, question: Question) -> Response:
        return Response(self._answers.export(question), media_type="application/octet-stream")


def _refuse(_: Request, error: Exception) -> Response:
    problems = error.problems if isinstance(error, InputError) else [str(error)]
    return JSONResponse({"problems": faults.shown(problems)}, 400)


def make_app(start: Start) -> FastAPI:
    app, routes = FastAPI(openapi_url=None), Routes(start)
    for name in vars(Routes):
        if not name.startswith("_"):
            app.post(f"/{name}", response_model=None)(getattr(routes, name))
    for kind in (InputError, OSError):
        app.add_exception_handler(kind, _refuse)
    mimetypes.add_type("text/javascript", ".js")  # Windows' registry may call it plain text, which no browser runs
    app.mount("/", StaticFiles(directory=Path(__file__).with_name("static"), html=True))
    return app
