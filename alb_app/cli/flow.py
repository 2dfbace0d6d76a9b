"""alb simulate and alb sequence"""

import json
import sys
from pathlib import Path
from typing import Any, NoReturn

import click

import alb_ext
from alb_app.cli import options
from alb_app.cli.progress import ProgressLine
from alb_app.cli.standing import standing_line
from alb_ext import Balance, InputError, Progress
from alb_ext.toolkit import METHODS, as_it_runs, printable, quote, view

_OUT = click.option("--out", type=Path, multiple=True, help="Write .html, .json, .csv, .svg, .png or .pdf; repeatable.")
_JSON = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
_SEED = click.option("--seed", default=0, help="The same seed gives the same result.")


@click.command()
@click.argument("file", type=Path)
@click.argument("balance", type=Path, required=False)
@click.option("--buffer", multiple=True, metavar="N|K=N", help="N places after every station, or after the K-th.")
@click.option("--place-buffers", default=0, metavar="N", help="Find the best way to lay out N further places.")
@click.option("--distribution", default="gamma", help="Of the times: gamma, lognormal, or normal cut at 0.")
@click.option("--order", type=Path, help="A file that lists the models in their order. It is repeated.")
@click.option("--precision", default=0.0025, help="Run until the output's interval is within this share either way.")
@click.option("--time-limit", default=60.0, help="In seconds.")
@_SEED
@_OUT
@_JSON
@options.reading
def simulate(file: Path, balance: Path | None, out: tuple[Path, ...], as_json: bool, **given: Any) -> None:
    """Say what a line really gives when its times vary and its machines fail.

    The stations are today's in FILE, or those of a saved BALANCE. The line is not paced: a station passes a unit on
    when it is finished and there is room. The columns 'Standard deviation', 'MTBF' and 'MTTR' are used with no option.
    """
    from alb_ext.flow_toolkit import read_orders

    own = _balance(file, balance, given, out, as_json)
    chosen = {name: given[name] for name in ("place_buffers", "distribution", "precision", "time_limit", "seed")}
    order = given["order"] and read_orders(given["order"], view(own.line))
    with ProgressLine(_how_far) as progress:
        buffer = _buffers(given["buffer"], own.station_count)
        _finish(alb_ext.simulate(own, buffer=buffer, order=order, progress=progress, **chosen), progress, out, as_json)


@click.command()
@click.argument("file", type=Path)
@click.argument("balance", type=Path, required=False)
@click.option(
    "--station-length",
    required=True,
    multiple=True,
    metavar="TIME|K=TIME",
    help="How long a unit is within every station, or within the K-th.",
)
@click.option("--units", type=int, help="So many units, divided as the shares of --model say.")
@click.option("--orders", type=Path, help="Or a file with a model's name in each row, and perhaps a quantity.")
@click.option("--method", default="auto", help=f"One of {', '.join(METHODS)}.")
@click.option("--set", "parameters", multiple=True, metavar="NAME=VALUE", help="A parameter of the method.")
@click.option("--time-limit", type=float, help="In seconds. For auto and exact it is 10.")
@click.option("--work-limit", type=float, help="Millions of steps, in place of the time limit, so that auto repeats.")
@_SEED
@_OUT
@_JSON
@options.reading
def sequence(file: Path, balance: Path | None, out: tuple[Path, ...], as_json: bool, **given: Any) -> None:
    """Find the order in which to launch the models on a paced line.

    The stations are today's in FILE, or those of a saved BALANCE. Work that is not done by a station's end is overload,
    which someone else must take over. The answer is the order with the least of it.
    """
    from alb_ext.flow_toolkit import duration_in, read_orders

    own = _balance(file, balance, given, out, as_json)
    lengths = _by_station("--station-length", given["station_length"], own.station_count, None)
    if None in lengths:
        raise InputError(
            f"--station-length gives none for station {lengths.index(None) + 1}; add one for every station"
        )
    chosen = {name: given[name] for name in ("units", "time_limit", "seed")} | options.settings(given["parameters"])
    chosen |= {"work_limit": given["work_limit"]} if given["work_limit"] is not None else {}
    times = {text: duration_in(own.line.time_unit, "station_length", text) for text in lengths}
    orders = given["orders"] and read_orders(given["orders"], view(own.line))
    with ProgressLine() as progress:
        chosen |= {"station_length": [times[text] for text in lengths], "orders": orders, "progress": progress}
        _finish(alb_ext.sequence(own, given["method"], **chosen), progress, out, as_json)


def _how_far(progress: Progress) -> str:
    if not progress.lower_bound:
        return "trying layouts of the buffers"
    return f"the output is known to within {1 - progress.lower_bound / progress.best:.3%}"


def _balance(file: Path, balance: Path | None, given: dict[str, Any], out: tuple[Path, ...], as_json: bool) -> Balance:
    """Such a line may be overloaded, and a task may be longer than its cycle."""
    from alb_ext.flow_toolkit import check_flow_target

    for path in out:
        check_flow_target(path)
    line, plan, notes, _, _ = standing_line(file, balance, given)
    print(
        *map(printable, [f"Read {file}.", *line.notes, *notes]),
        "",
        sep="\n",
        file=sys.stderr if as_json else sys.stdout,
    )
    return as_it_runs(line, plan)


def _buffers(given: tuple[str, ...], station_count: int) -> list[int]:
    places = _by_station("--buffer", given, station_count - 1, "0")
    for text in places:
        if not text.isdecimal() or len(text) > 9:
            raise InputError(f"--buffer takes a whole number of places, such as 2 or 3=5, not {quote(text)}")
    return list(map(int, places))


def _by_station(flag: str, given: tuple[str, ...], count: int, default: str | None) -> list[Any]:
    """Each text is a value for every station, or K=VALUE for the K-th, which takes its place there."""
    values: dict[int | None, str] = {}
    for text in given:
        station, equals, value = (part.strip() for part in text.rpartition("="))
        if equals and not (station.isdecimal() and len(station) < 9 and 1 <= int(station) <= count):
            raise InputError(f"{flag} {quote(text)}: before the = stands a station's number, from 1 to {count}")
        if values.setdefault(int(station) if equals else None, value) != value:
            raise InputError(f"{flag} is given twice for {f'station {station}' if equals else 'every station'}")
    return [values.get(station, values.get(None, default)) for station in range(1, count + 1)]


def _finish(found: Any, progress: ProgressLine, out: tuple[Path, ...], as_json: bool) -> NoReturn:
    progress.close()
    try:
        print(json.dumps(found.to_dict()) if as_json else found)
    finally:  # also when the reader of our output has gone
        options.save_all(found, out)
    raise SystemExit(130 if found.stopped_by == "interrupt" else 0)
