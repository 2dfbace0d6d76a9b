"""The few constraints that every rule compiles to. Each checks a placement, and the solvers read its fields."""

from alb_ext.model.constraints.base import Breach, Constraint, Placement, Unknown, capacity_words, require_known
from alb_ext.model.constraints.layout import CarriedWork, ParallelOperators, ReturnLeg, SharerLimit, TodaysStations
from alb_ext.model.constraints.machines import MachineStock, UnattendedTimes
from alb_ext.model.constraints.people import PersonTimes, SharedTasks, TodaysHands
from alb_ext.model.constraints.schedule import KindChange, PairSetups, SideBySide, StationLimit
from alb_ext.model.constraints.station import DistinctLimit, ModelLimit, StationConstraint, SumLimit, VariationMargin
from alb_ext.model.constraints.tasks import AllowedPlaces, DifferentStations, SameStation

__all__ = [
    "AllowedPlaces",
    "Breach",
    "CarriedWork",
    "Constraint",
    "DifferentStations",
    "DistinctLimit",
    "KindChange",
    "MachineStock",
    "ModelLimit",
    "PairSetups",
    "ParallelOperators",
    "PersonTimes",
    "Placement",
    "ReturnLeg",
    "SameStation",
    "SharedTasks",
    "SharerLimit",
    "SideBySide",
    "StationConstraint",
    "StationLimit",
    "SumLimit",
    "TodaysHands",
    "TodaysStations",
    "UnattendedTimes",
    "Unknown",
    "VariationMargin",
    "capacity_words",
    "require_known",
]
