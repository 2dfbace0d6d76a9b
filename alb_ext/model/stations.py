"""What there is to say about each station, whoever shows it."""

from dataclasses import dataclass

from alb_ext.model.arrangement import Arrangement
from alb_ext.model.constraints import DistinctLimit
from alb_ext.model.line import Line, view


@dataclass(frozen=True)
class Station:
    label: str
    outward: list[str]
    back: list[str]  # on the return leg of a U-line
    operators: int
    load: float
    margin: float  # kept free for variation
    model_loads: dict[str, float]
    kinds: dict[str, list[str]]  # by column, such as the machines that it needs
    totals: dict[str, float]

    @property
    def tasks(self) -> list[str]:
        return self.outward + self.back

    @property
    def operator_load(self) -> float:
        return self.load / self.operators


def stations_of(line: Line, arrangement: Arrangement) -> list[Station]:
    fields, placement, legs = view(line), arrangement.placement(line), arrangement.legs(line)
    models = {model.name: fields.in_ticks(model.times) for model in fields.models}
    return [
        Station(
            label=label,
            outward=[task for task in ids if task not in legs],
            back=[task for task in ids if task in legs],
            operators=operators,
            load=float(fields.load(tasks)),
            margin=fields.variation.margin(tasks) if fields.variation else 0.0,
            model_loads={name: float(times.total(tasks)) for name, times in models.items()},
            kinds={each.name: each.values_at(fields, tasks) for each in fields.constraints_of(DistinctLimit)},
            totals={each.name: float(each.amounts.total(tasks)) for each in fields.station_sums},
        )
        for label, ids, tasks, operators in zip(
            arrangement.labels, arrangement.stations, placement.stations, placement.operators, strict=True
        )
    ]
