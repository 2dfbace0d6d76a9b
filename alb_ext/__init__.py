"""Assembly line balancing. The names in `__all__` are the public interface; every submodule is private."""

from typing import TYPE_CHECKING

import lazy_loader

# First: at the end of a long chain of imports, it can straddle two blocks of the frame stack, and load slower.
import numpy  # noqa: F401

from alb_ext.base.errors import InfeasibleError, InputError
from alb_ext.base.version import VERSION
from alb_ext.model.balance import Balance
from alb_ext.model.generate import generate
from alb_ext.model.line import Line
from alb_ext.model.mix import Model
from alb_ext.model.result import MoveTradeOff, Progress, Result, TradeOff
from alb_ext.model.review import TeamReview, WhatIf
from alb_ext.model.rules import Rule
from alb_ext.model.rules.bundles import Bundles, MaxSharers, MaxTasks
from alb_ext.model.rules.capacity import MaxOperators, Peak, TakeRates, VaryingTimes
from alb_ext.model.rules.contents import MaxKinds, MaxTotal
from alb_ext.model.rules.layout import Rebalance, ULine
from alb_ext.model.rules.machines import MachineTimes, Stock
from alb_ext.model.rules.people import Person, Share, Skills
from alb_ext.model.rules.schedule import MaxStations, MultiManned, Setup, Setups, TwoSided
from alb_ext.model.rules.tasks import AllowedStations, Apart, Together
from alb_ext.solvers.metaheuristics.decoder import Decoder, decode
from alb_ext.solvers.review import review_team
from alb_ext.solvers.solve import solve
from alb_ext.swarms.kernels import vector_paths

if TYPE_CHECKING:
    from alb_ext.flow.in_a_study import launch_order
    from alb_ext.flow.results import BufferStep, Launch, Simulation, StationShares
    from alb_ext.flow.sequencing import sequence
    from alb_ext.flow.simulation import simulate
    from alb_ext.formats import example, read
    from alb_ext.formats.balances import read_balance
    from alb_ext.swarms.fish_school import FishSchool
    from alb_ext.swarms.particle_swarm import ParticleSwarm

__version__ = VERSION
__all__ = [
    "AllowedStations",
    "Apart",
    "Balance",
    "BufferStep",
    "Bundles",
    "Decoder",
    "FishSchool",
    "InfeasibleError",
    "InputError",
    "Launch",
    "Line",
    "MachineTimes",
    "MaxKinds",
    "MaxOperators",
    "MaxSharers",
    "MaxStations",
    "MaxTasks",
    "MaxTotal",
    "Model",
    "MoveTradeOff",
    "MultiManned",
    "ParticleSwarm",
    "Peak",
    "Person",
    "Progress",
    "Rebalance",
    "Result",
    "Rule",
    "Setup",
    "Setups",
    "Share",
    "Simulation",
    "Skills",
    "StationShares",
    "Stock",
    "TakeRates",
    "TeamReview",
    "Together",
    "TradeOff",
    "TwoSided",
    "ULine",
    "VaryingTimes",
    "WhatIf",
    "decode",
    "example",
    "generate",
    "launch_order",
    "read",
    "read_balance",
    "review_team",
    "sequence",
    "simulate",
    "solve",
    "vector_paths",
]
# These are imported on first use, which spares a program that needs none of them.
_HOMES = {
    "flow.in_a_study": ["launch_order"],
    "flow.results": ["BufferStep", "Launch", "Simulation", "StationShares"],
    "flow.sequencing": ["sequence"],
    "flow.simulation": ["simulate"],
    "formats": ["example", "read"],
    "formats.balances": ["read_balance"],
    "swarms.fish_school": ["FishSchool"],
    "swarms.particle_swarm": ["ParticleSwarm"],
}
if not TYPE_CHECKING:  # so that a type checker still refuses a name that does not exist
    __getattr__ = lazy_loader.attach(__name__, [], _HOMES)[0]


def __dir__() -> list[str]:
    return __all__
