"""What a study is, as a Python object or a TOML file."""

import os
import tomllib
from collections.abc import Callable, Iterable, Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PrivateAttr,
    ValidationError,
    create_model,
    model_validator,
)

from alb_ext import InputError, Line
from alb_ext.toolkit import decode_text, quote, saved_option_names

BUILT_IN = Path(__file__).with_name("designs")
MAX_GRID = 10_000
MAX_DESIGN_BYTES = 10_000_000
DEFAULT_EVALUATIONS = 30_060  # what PSO spends in the paper's 500 iterations

if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass
else:
    ModelMetaclass = type(BaseModel)


def _as_list(value: object) -> object:
    """Ranges and arrays become lists of plain values."""
    if isinstance(value, range):
        return list(value[: MAX_GRID + 1])
    if hasattr(value, "tolist") and getattr(value, "ndim", None):
        return value.tolist()
    if isinstance(value, tuple | list):
        return [item.item() if type(item).__module__ == "numpy" and not item.ndim else item for item in value]
    return value


def _as_text(value: object) -> object:
    return os.fspath(value) if isinstance(value, os.PathLike) else value


PathText = Annotated[str, BeforeValidator(_as_text), Field(min_length=1)]
Name = Annotated[str, Field(min_length=1, max_length=300)]


class _Explaining(ModelMetaclass):
    """A model that a program makes raises InputError. One within another does not come this way."""

    def __call__(cls, **values: Any) -> Any:
        try:
            return super().__call__(**values)
        except ValidationError as error:
            raise InputError(_explain(fault).removeprefix(": ") for fault in error.errors()) from None


class _Checked(BaseModel, metaclass=_Explaining):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, arbitrary_types_allowed=True)


class Generate(_Checked):
    """The arguments of `alb_ext.generate`."""

    tasks: int
    order_strength: float = 0.2
    times: str = "bimodal"
    cycle_time: int = 1000
    seed: int = 0
    rules: str | None = None


if TYPE_CHECKING:
    _RuleOptions = _Checked
else:  # each option that makes a rule is a key of an instance, as `read` takes it
    _RuleOptions = create_model("_RuleOptions", __base__=_Checked, **dict.fromkeys(saved_option_names(), (Any, None)))


class Instance(_RuleOptions):
    """One line or many: `path` is a file, a folder or a pattern. A list of cycle times or stations gives one each."""

    path: PathText | None = None
    line: Line | None = None
    generate: Generate | None = None
    name: Name | None = None
    label: Name | None = None
    cycle_time: Any = None
    stations: Any = None
    count: int | None = Field(None, ge=1)  # how many files `path` must match
    published_f: dict[str, float] = {}
    operators: Any = None
    options: dict[str, Any] = {}  # any other option of `read`
    warm_start: Any = None  # a saved balance, a Balance or a list of stations

    if TYPE_CHECKING:  # the arguments may be shorthands, which the fields no longer are

        def __init__(
            self,
            *,
            path: str | os.PathLike[str] | None = None,
            line: Line | None = None,
            generate: Generate | Mapping[str, Any] | None = None,
            name: str | None = None,
            **keys: Any,
        ) -> None: ...

    @model_validator(mode="before")
    @classmethod
    def _from_shorthand(cls, value: object) -> object:
        if isinstance(value, str | os.PathLike):
            return {"path": value}
        return {"line": value} if isinstance(value, Line) else value

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if sum(source is not None for source in (self.path, self.line, self.generate)) != 1:
            raise ValueError("give exactly one of path, generate and line")
        return self


class Algorithm(_Checked):
    """A built-in `method`, or your own `function` or class. `grid` gives one for each combination of its values."""

    method: str | None = None
    function: Callable[..., Any] | str | None = None
    name: Name | None = None
    parameters: dict[str, Any] = {}
    grid: dict[str, Annotated[list[Any], BeforeValidator(_as_list), Field(min_length=1)]] = {}
    version: str | int | None = None  # of your function; by default, it follows from the study's copy
    warm_start: str | None = None  # "instance", "current", or a method whose result it is

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            method: str | Callable[..., Any] | None = None,
            function: Callable[..., Any] | str | None = None,
            name: str | None = None,
            parameters: Mapping[str, Any] = ...,
            grid: Mapping[str, Iterable[Any]] = ...,
            version: str | int | None = None,
            warm_start: str | None = None,
        ) -> None: ...

    @model_validator(mode="before")
    @classmethod
    def _from_shorthand(cls, value: object) -> object:
        if isinstance(value, str):
            return {"function" if ":" in value else "method": value}
        if isinstance(value, dict) and callable(value.get("method")) and "function" not in value:
            return value | {"method": None, "function": value["method"]}
        return {"function": value} if callable(value) else value

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if sum((self.method is not None, self.function is not None, "method" in self.grid)) != 1:
            raise ValueError("give exactly one of method, function and grid.method")
        if self.version is not None and self.function is None:
            raise ValueError("only your own function takes a version")
        return self


class Budget(_Checked):
    """The limit on each run of every algorithm that takes it and sets none of its own."""

    iterations: int | None = Field(None, ge=1, le=10**12)
    evaluations: int | None = Field(None, ge=1, le=10**12)
    seconds: float | None = Field(None, gt=0, le=1e9)


class Range(_Checked):
    """Whole numbers, if both ends are. With `log`, each tenfold part is as likely as another."""

    low: int | float = Field(ge=-1e15, le=1e15)
    high: int | float = Field(ge=-1e15, le=1e15)
    log: bool = False

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        if self.low > self.high or (self.log and self.low <= 0):
            raise ValueError("low must be at most high and, with log, above 0")
        return self


def _as_range(value: object) -> object:
    if not isinstance(value, dict):
        return _as_list(value)
    try:
        return Range.model_validate(value)
    except ValidationError as error:
        raise ValueError(_explain(error.errors()[0]).removeprefix(": ")) from None


Choices = Annotated[list[str | int | float | bool], Field(min_length=1)]


class Tuning(_Checked):
    """What `alb tune` searches: a range, or a list of choices, for each parameter of the design's one algorithm."""

    ranges: dict[str, Annotated[Range | Choices, BeforeValidator(_as_range)]] = Field(min_length=1)
    held_out: Annotated[list[Instance], BeforeValidator(_as_list), Field(min_length=1)]
    trials: int = Field(64, ge=1, le=MAX_GRID)
    batch: int = Field(8, ge=1, le=MAX_GRID)  # settings that are proposed, and run, together
    criterion: Name | None = None  # a column of the runs; by default, what each line's problem minimises


class Design(_Checked):
    """Every algorithm is run `runs` times on every instance. docs/studies.md describes each key."""

    format_version: Literal[1] = 1
    name: Name = "study"
    description: str = ""
    instances: Annotated[list[Instance], BeforeValidator(_as_list), Field(min_length=1)]
    algorithms: Annotated[list[Algorithm], BeforeValidator(_as_list), Field(min_length=1)]
    runs: int = Field(450, ge=1, le=10**9)
    group_size: int = Field(15, ge=1, le=10**9)
    seed: int = Field(0, ge=0, lt=2**63)
    profile: Literal["printed", "authors"] | None = None
    decoder: Literal["sequence", "priority"] | None = None
    direction: Literal["forward", "backward", "both"] | None = None
    objective: Literal["equation7", "stations", "packing"] | None = None
    budget: Budget | None = None
    trace: bool = False
    tests: Literal["corrected", "paper"] = "corrected"
    group_by: Literal["size", "graph", "order_strength"] = "size"
    files: Annotated[list[PathText], BeforeValidator(_as_list)] = []
    pip: list[Name] = []
    control: Name | None = None  # an algorithm to test against each of the others, in place of every pair
    measure: Name | None = None  # of the functions' own, to compare in place of their balances; lower is better
    best_known: PathText | None = None
    validation_work: float = Field(200, ge=0, le=1e12)  # the work_limit for each instance's optimum; 0 for none
    run_timeout: float | None = Field(None, gt=0, le=1e9)
    tuning: Tuning | None = None

    _source: str = PrivateAttr("the design")
    _folder: Path | None = PrivateAttr(Path())  # where relative paths start; None in a built-in design

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            instances: Sequence[Instance | Line | str | os.PathLike[str] | Mapping[str, Any]],
            algorithms: Sequence[Algorithm | str | Callable[..., Any] | Mapping[str, Any]],
            format_version: Literal[1] = 1,
            name: str = ...,
            description: str = ...,
            runs: int = ...,
            group_size: int = ...,
            seed: int = ...,
            profile: str | None = None,
            decoder: str | None = None,
            direction: str | None = None,
            objective: str | None = None,
            budget: Budget | Mapping[str, float] | None = None,
            trace: bool = False,
            tests: str = "corrected",
            group_by: str = "size",
            files: Sequence[str | os.PathLike[str]] = (),
            pip: Sequence[str] = (),
            best_known: str | os.PathLike[str] | None = None,
            validation_work: float = ...,
            run_timeout: float | None = None,
            control: str | None = None,
            measure: str | None = None,
            tuning: Tuning | Mapping[str, Any] | None = None,
        ) -> None: ...

    def _input_files(self) -> list[Path]:
        """The design's own file, and its table of bounds."""
        return [Path(self._source), Path(self._folder or "", os.path.expanduser(self.best_known or ""))]


def load_design(design: Design | dict[str, Any] | str | os.PathLike[str], **overrides: Any) -> Design:
    """A design from an object, a file or a built-in name, with the overrides that are not None."""
    source, folder = "the design", Path()
    is_built_in = False
    if isinstance(design, Design):
        values, source = {key: getattr(design, key) for key in design.model_fields_set}, design._source
        folder, is_built_in = design._folder or Path(), design._folder is None
    elif isinstance(design, dict):
        values = design
    elif isinstance(design, str | os.PathLike):
        path = _find(design)
        values, source, folder = {"name": path.stem, **_read(path)}, os.fspath(design), path.parent
        is_built_in = folder == BUILT_IN
    else:
        raise InputError(f"a design is a Design, a TOML file or a built-in name, not {quote(design)}")
    try:
        loaded = Design.model_validate(values | {key: value for key, value in overrides.items() if value is not None})
    except ValidationError as error:
        raise InputError(f"{source}: {_explain(fault)}" for fault in error.errors()) from None
    loaded._source, loaded._folder = source, None if is_built_in else folder
    return loaded


def _find(name: str | os.PathLike[str]) -> Path:
    built_in = {path.stem: path for path in sorted(BUILT_IN.glob("*.toml"))}
    if isinstance(name, str) and name in built_in:
        return built_in[name]
    if not os.path.isfile(name):
        raise InputError(f"{name}: no such design file; the built-in designs are {', '.join(built_in)}")
    return Path(name)


def _read(path: Path) -> dict[str, Any]:
    try:
        if path.stat().st_size > MAX_DESIGN_BYTES:
            raise InputError(f"{path}: a design file may hold at most {MAX_DESIGN_BYTES:,} bytes")
        return tomllib.loads(decode_text(path.read_bytes(), str(path))[0])
    except InputError:
        raise
    except (OSError, ValueError, RecursionError) as error:
        raise InputError(f"{path}: not a readable TOML file: {error}") from None


def _explain(fault: Any) -> str:
    key = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in fault["loc"]).lstrip(".")
    if fault["type"] == "extra_forbidden":
        models = (Design, Instance, Generate, Algorithm, Budget, Tuning, Range)
        known = [name for model in models for name in model.model_fields]
        close = [name for name in get_close_matches(str(fault["loc"][-1]), known, 1) if name != fault["loc"][-1]]
        hint = "; a method's settings go under 'parameters'" if fault["loc"][0] == "algorithms" else ""
        return f"{key}: unknown key" + (f" (did you mean {close[0]!r}?)" if close else hint)
    if fault["type"] == "missing":
        return f"{key}: this key is required"
    message = fault["msg"].removeprefix("Value error, ")
    return f"{key}: {message}" + ("" if fault["type"] == "value_error" else f", not {quote(fault['input'])}")
