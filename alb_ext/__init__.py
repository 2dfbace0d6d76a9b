"""Assembly line balancing. The names in `__all__` are the public interface; every submodule is private."""

from alb_ext._version import VERSION
from alb_ext.balance import Balance
from alb_ext.errors import InfeasibleError, InputError
from alb_ext.formats import example, read
from alb_ext.formats.balances import read_balance
from alb_ext.generate import generate
from alb_ext.line import Line
from alb_ext.metaheuristics.keys import Decoder, decode
from alb_ext.metaheuristics.swarm import vector_paths
from alb_ext.result import Progress, Result, TradeOff
from alb_ext.solve import solve

__version__ = VERSION
__all__ = [
    "Balance",
    "Decoder",
    "InfeasibleError",
    "InputError",
    "Line",
    "Progress",
    "Result",
    "TradeOff",
    "decode",
    "example",
    "generate",
    "read",
    "read_balance",
    "solve",
    "vector_paths",
]
