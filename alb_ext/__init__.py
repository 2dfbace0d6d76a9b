"""Assembly line balancing. The names in `__all__` are the public interface; every submodule is private."""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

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
from alb_ext.model.rules.capacity import MaxOperators, Peak, VaryingTimes
from alb_ext.model.rules.contents import MaxKinds, MaxTotal
from alb_ext.model.rules.layout import Rebalance, ULine
from alb_ext.model.rules.people import Person, Share, Skills
from alb_ext.model.rules.schedule import MaxStations, MultiManned, Setup, Setups, TwoSided
from alb_ext.model.rules.tasks import AllowedStations, Apart, Together
from alb_ext.solvers.metaheuristics.keys import Decoder, decode
from alb_ext.solvers.metaheuristics.swarm import vector_paths
from alb_ext.solvers.review import review_team
from alb_ext.solvers.solve import solve

if TYPE_CHECKING:
    from alb_ext.formats import example, read
    from alb_ext.formats.balances import read_balance

__version__ = VERSION
__all__ = [
    "AllowedStations",
    "Apart",
    "Balance",
    "Decoder",
    "InfeasibleError",
    "InputError",
    "Line",
    "MaxKinds",
    "MaxOperators",
    "MaxStations",
    "MaxTotal",
    "Model",
    "MoveTradeOff",
    "MultiManned",
    "Peak",
    "Person",
    "Progress",
    "Rebalance",
    "Result",
    "Rule",
    "Setup",
    "Setups",
    "Share",
    "Skills",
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
    "read",
    "read_balance",
    "review_team",
    "solve",
    "vector_paths",
]
_READERS = {"example": "formats", "read": "formats", "read_balance": "formats.balances"}

if not TYPE_CHECKING:  # so that a type checker still refuses a name that does not exist

    def __getattr__(name: str) -> Any:
        """The readers are imported on first use, which spares a program that makes its own lines."""
        if name not in _READERS:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(import_module(f"{__name__}.{_READERS[name]}"), name)
        return globals()[name]


def __dir__() -> list[str]:
    return [*globals(), *_READERS.keys() - globals().keys()]


# A pickle names the module of each class. These are the names that released pickles hold, and where they lead today.
_RELEASED_MODULES = {
    "balance": Balance,
    "errors": InputError,
    "generate": generate,
    "line": Line,
    "metaheuristics": Decoder,
    "metaheuristics.keys": Decoder,
    "result": Result,
    "solve": solve,
}
sys.modules.update({f"{__name__}.{old}": sys.modules[thing.__module__] for old, thing in _RELEASED_MODULES.items()})
