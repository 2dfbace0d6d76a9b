"""What there is to say about each station, whoever shows it."""

from dataclasses import dataclass

from alb_ext.model.arrangement import Arrangement
from alb_ext.model.line import Line, view
from alb_ext.model.rules import MaxKinds, MaxTotal, VaryingTimes
from alb_ext.model.rules.base import sum_over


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
    varying, kinds, totals = fields.rule(VaryingTimes), fields.rules_of(MaxKinds), fields.rules_of(MaxTotal)
    return [
        Station(
            label=label,
            outward=[task for task in ids if task not in legs],
            back=[task for task in ids if task in legs],
            operators=operators,
            load=float(fields.load(tasks)),
            margin=varying._margin(fields, tasks) if varying else 0.0,
            model_loads={model.name: float(sum_over(model.times, fields, tasks)) for model in fields.models},
            kinds={rule.name: rule._at(fields, tasks) for rule in kinds},
            totals={rule.name: float(sum_over(rule.values, fields, tasks)) for rule in totals},
        )
        for label, ids, tasks, operators in zip(
            arrangement.labels, arrangement.stations, placement.stations, placement.operators, strict=True
        )
    ]
