"""The few constraints that every rule compiles to. Each checks a placement, and the solvers read its fields."""

from alb_ext.model.constraints.base import Breach, Constraint, Placement, Unknown, capacity_words, require_known
from alb_ext.model.constraints.layout import ParallelOperators, ReturnLeg, TodaysStations
from alb_ext.model.constraints.station import DistinctLimit, StationConstraint, SumLimit, VariationMargin
from alb_ext.model.constraints.tasks import AllowedPlaces, DifferentStations, SameStation

__all__ = [
    "AllowedPlaces",
    "Breach",
    "Constraint",
    "DifferentStations",
    "DistinctLimit",
    "ParallelOperators",
    "Placement",
    "ReturnLeg",
    "SameStation",
    "StationConstraint",
    "SumLimit",
    "TodaysStations",
    "Unknown",
    "VariationMargin",
    "capacity_words",
    "require_known",
]
