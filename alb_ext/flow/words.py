"""What is said of a simulation and of an order of launch, alike in the terminal, the page and the editor."""

import textwrap
from dataclasses import asdict, fields
from itertools import groupby, pairwise
from typing import Any, NamedTuple

from alb_ext.base.text import printable
from alb_ext.flow.results import Launch, Simulation
from alb_ext.formats.durations import SECONDS
from alb_ext.model.line import view
from alb_ext.output.facts import Column, bound_text, counted, with_unit
from alb_ext.output.terminal import table_lines

Flow = Simulation | Launch
STATES = ("busy", "down", "blocked", "starved")
_STOPS = {"interrupt": "it was interrupted", "cancelled": "it was cancelled", "rounding": "the times had to be rounded"}
_NOT_IN_JSON = ("balance", "ends", "overloads")


class Account(NamedTuple):
    title: str
    measures: list[tuple[str, str]]
    tables: list[list[Column]]
    sentences: list[str]


def account_of(flow: Flow) -> Account:
    account = _of_a_simulation(flow) if isinstance(flow, Simulation) else _of_a_launch(flow)
    line = flow.balance.line
    broken = [each for each in view(line).origin.cautions if each.startswith("Breaks a rule")]
    title = f"{account.title}: {line.name}" if line.name else account.title
    return account._replace(
        title=title, sentences=[*account.sentences, *(broken if isinstance(flow, Simulation) else [])]
    )


def _brief(value: float) -> str:
    return f"{value:,.0f}" if value >= 1000 else f"{float(f'{value:.4g}'):g}"


def _stop(flow: Flow) -> str:
    return _STOPS.get(flow.stopped_by, f"it reached its {flow.stopped_by}")


def _of_a_simulation(flow: Simulation) -> Account:
    unit = flow.balance.line.time_unit
    scale, name = (
        (float(3600 / SECONDS[unit]), "Output per hour") if unit in SECONDS else (1, "Output per unit of time")
    )
    low, high = (_brief(scale * end) for end in flow.throughput_interval)
    measures = [
        (name, _brief(scale * flow.throughput)),
        ("95% interval", f"{low} to {high}"),
        ("If every unit took the mean time", _brief(scale * flow.promised_throughput)),
        ("Share of that", f"{flow.throughput / flow.promised_throughput:.1%}"),
        ("Work in process", f"{_brief(flow.work_in_process)} units"),
        ("Lead time", f"{_brief(flow.lead_time)} {unit}".strip()),
    ]
    stations = [Column("Station", [each.label for each in flow.stations])]
    for state in STATES:
        shares = [getattr(each, state) for each in flow.stations]
        stations.append(Column(state.capitalize(), shares, [f"{share:.1%}" for share in shares]))
    if any(flow.buffers):
        contents = [
            f"{units:.2f}" if places else "" for places, units in zip(flow.buffers, flow.buffer_contents, strict=True)
        ]
        stations.append(Column("Places after it", [*flow.buffers, 0], [*map(str, flow.buffers), ""]))
        stations.append(Column("Units in them", [*flow.buffer_contents, 0], [*contents, ""]))
    tables = [stations, *([_placements(flow, name, scale)] if flow.placements else [])]
    return Account("Simulation", measures, tables, _what_was_simulated(flow))


def _placements(flow: Simulation, name: str, scale: float) -> list[Column]:
    steps, labels = flow.placements, [each.label for each in flow.stations]
    outputs, gains = [scale * step.throughput for step in steps], [step.gain for step in steps]
    further = [0.0, *(later - earlier for earlier, later in pairwise(outputs))]
    layouts = [
        ", ".join(f"{places} after {label}" for label, places in zip(labels, step.buffers, strict=False) if places)
        for step in steps
    ]
    return [
        Column("Further places", [step.places for step in steps]),
        Column(name, outputs, list(map(_brief, outputs))),
        Column("Over the row above", further, ["", *(f"{each:+.3g}" for each in further[1:])]),
        Column(
            "Gain in all",
            gains,
            ["", *(f"{each.gain:+.2%} ± {each.gain_interval[1] - each.gain:.2%}" for each in steps[1:])],
        ),
        Column("Buffers", layouts),
    ]


def _what_was_simulated(flow: Simulation) -> list[str]:
    sentences = [f"Simulated {flow.units:,} units on a line that is not paced, with seed {flow.seed}."]
    if not flow.is_random:
        sentences.append("Nothing on this line is random. Add a column 'Standard deviation', or 'MTBF' and 'MTTR'.")
    if flow.placements:
        sentences.append("The layouts are the best that were found, and their figures are from fresh random numbers.")
    if flow.stopped_by != "precision":
        sentences.append(
            f"The run is not complete, since {_stop(flow)}. Its figures may be off by more than the interval."
        )
    return sentences


def _of_a_launch(flow: Launch) -> Account:
    unit = flow.balance.line.time_unit
    measures = [
        ("Overload", with_unit(flow.overload, unit)),
        ("Overload of the level order", with_unit(flow.level_overload, unit)),
        ("Units", str(len(flow.order))),
        ("Cycle time", with_unit(flow.cycle_time, unit)),
    ]
    stations = [
        Column("Station", flow.balance.station_labels),
        Column("Length", list(flow.station_lengths)),
        Column("Overload", list(map(sum, flow.overloads))),
        Column("Units overloaded", [sum(each > 0 for each in row) for row in flow.overloads]),
    ]
    runs = [(name, len(list(same))) for name, same in groupby(flow.order)]
    order = ", ".join(name if count == 1 else f"{name} × {count}" for name, count in runs)
    claim = (
        f"no order of these {counted(len(flow.order), 'unit')} has less overload than "
        f"{bound_text(flow.lower_bound, unit)}"
    )
    verdict = (
        f"Proven optimal: {claim}."
        if flow.optimal
        else f"Not proven optimal: {_stop(flow)}, and all that is certain is that {claim}."
    )
    if not flow.overload:
        verdict = "Proven optimal: this order has no overload."
    return Account("Order of launch", measures, [stations], [f"Order: {order}", verdict])


def flow_text(flow: Flow) -> str:
    account, lines = account_of(flow), []
    for table in account.tables:
        lines += [*(row.rstrip() for row in table_lines(table, longest=400)), ""]
    lines += [*(f"{label}: {value}" for label, value in account.measures), ""]
    for sentence in map(printable, account.sentences):
        lines += textwrap.wrap(sentence, 120, break_on_hyphens=False) if sentence.startswith("Order: ") else [sentence]
    return "\n".join(lines)


def flow_record(flow: Flow) -> dict[str, Any]:
    def plain(value: Any) -> Any:
        if isinstance(value, tuple):
            return list(map(plain, value))
        return (
            {name: plain(own) for name, own in asdict(value).items()}
            if hasattr(value, "__dataclass_fields__")
            else value
        )

    record = {each.name: plain(getattr(flow, each.name)) for each in fields(flow) if each.name not in _NOT_IN_JSON}
    if isinstance(flow, Launch):
        record["station_overloads"] = list(map(sum, flow.overloads))
    return record | {"name": flow.balance.line.name, "time_unit": flow.balance.line.time_unit}
