"""The routes. They are private: only the page calls them."""

import asyncio
import tempfile
from collections import OrderedDict
from collections.abc import AsyncIterator, Hashable
from pathlib import Path
from typing import Any, Literal

from fastapi import FastAPI, Request
from fastapi.responses import JSONResponse, Response, StreamingResponse
from fastapi.staticfiles import StaticFiles
from pydantic import BaseModel, Field
from pydantic_core import to_json

from alb_app.editor import assess, solving
from alb_app.editor.lines import Posed, arranged, identity, pose, tidy_stations
from alb_app.editor.sheets import Example, Upload, read_upload
from alb_app.editor.work import Work
from alb_ext import InputError, Result
from alb_ext.scenario_toolkit import Project, Scenario, Station
from alb_ext.toolkit import from_arrangement

MOST_SOLVES = 2
LONGEST_SOLVE = 600  # seconds
_RESULTS_KEPT = 50


class Question(BaseModel):
    scenario: Scenario
    name: str = "line"
    task: str = ""
    solve: str = ""  # names a solve, so that it can be stopped
    seconds: float = Field(10, gt=0, le=LONGEST_SOLVE)
    repair: bool = False
    suffix: Literal["html", "xlsx", "csv", "json", "svg", "png", "pdf"] = "html"

    def posed(self) -> tuple[Posed, list[Station]]:
        posed = pose(self.scenario, self.name)
        return posed, tidy_stations(posed.line, self.scenario.stations)


def _json(value: object) -> Response:
    return Response(to_json(value), media_type="application/json")


class Routes:
    def __init__(self, upload: Upload | None, work: Work) -> None:
        self._upload, self._work = upload, work
        self._jobs: dict[str, solving.Job] = {}
        # A proof is shown only for the very problem and stations that this server has solved.
        self._results: OrderedDict[Hashable, Result] = OrderedDict()

    def start(self) -> Response:
        return _json({"kept": self._work.load(), "reading": self._upload and read_upload(self._upload)})

    def keep(self, project: Project) -> None:
        self._work.keep(project)

    def read(self, upload: Upload) -> Response:
        return _json(read_upload(upload))

    def example(self, name: Example) -> Response:
        return _json(read_upload(Upload.example(name)))

    def assess(self, question: Question) -> Response:
        posed, stations = question.posed()
        result = self._results.get(identity(posed, stations, question.scenario.pins))
        verdict = result and solving.verdict(result, len(question.scenario.pins))
        return _json(assess.assess(posed, stations) | {"line": assess.describe_line(posed.line), "verdict": verdict})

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
        if len(self._jobs) >= MOST_SOLVES or question.solve in self._jobs:
            raise InputError("other solves are running; stop one first")
        posed, stations = question.posed()
        loop, news = asyncio.get_running_loop(), asyncio.Queue[dict[str, Any]]()

        def tell(item: dict[str, Any]) -> None:
            loop.call_soon_threadsafe(news.put_nowait, item)

        job = self._jobs[question.solve] = solving.Job(posed, stations, question.scenario.pins, question.seconds, tell)
        running = loop.run_in_executor(None, self._run, job, question, posed)
        running.add_done_callback(lambda _: self._jobs.pop(question.solve))
        running.add_done_callback(lambda _: news.put_nowait({}))

        async def lines() -> AsyncIterator[bytes]:
            try:
                while item := await news.get():
                    yield to_json(item) + b"\n"
                yield to_json(running.result() | {"isDone": True}) + b"\n"
            finally:  # also when the tab is closed
                job.cancel.set()

        return StreamingResponse(lines(), media_type="application/x-ndjson")

    def _run(self, job: solving.Job, question: Question, posed: Posed) -> dict[str, Any]:
        try:
            result, stations = job.repair() if question.repair else job.solve()
        except InputError as error:
            return {"message": " ".join(each["text"] for each in assess.problems_of(error))}
        if stations is None:
            pins = len(question.scenario.pins)
            return {"message": solving.verdict(result, pins)["text"], "clash": solving.clash(posed, result)}
        if question.repair:
            return {"stations": stations, "message": f"Repaired with {result.moves} move{'s' * (result.moves != 1)}."}
        self._results[identity(posed, tidy_stations(posed.line, stations), question.scenario.pins)] = result
        if len(self._results) > _RESULTS_KEPT:
            self._results.popitem(last=False)
        return {"stations": stations}

    async def stop(self, solve: str) -> None:
        if job := self._jobs.get(solve):
            job.cancel.set()

    def export(self, question: Question) -> Response:
        posed, stations = question.posed()
        whole = arranged(posed.line, stations)
        if breach := next(assess.breaches_of(posed, whole), None):
            raise InputError(f"Only a line that keeps its rules can be exported: {breach.text}.")
        result = self._results.get(identity(posed, stations, []))
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, f"line.{question.suffix}")
            (result or from_arrangement(posed.line, assess.without_empty(whole))).save(path)
            return Response(path.read_bytes(), media_type="application/octet-stream")


def _refuse(_: Request, error: Exception) -> Response:
    problems = assess.problems_of(error if isinstance(error, InputError) else InputError(str(error)))
    return JSONResponse({"problems": problems}, 400)


def make_app(upload: Upload | None, work: Work) -> FastAPI:
    app, routes = FastAPI(openapi_url=None), Routes(upload, work)
    for name in ("start", "keep", "read", "example", "assess", "targets", "solve", "stop", "export"):
        app.post(f"/{name}", response_model=None)(getattr(routes, name))
    for kind in (InputError, OSError):
        app.add_exception_handler(kind, _refuse)
    app.mount("/", StaticFiles(directory=Path(__file__).with_name("static"), html=True))
    return app
