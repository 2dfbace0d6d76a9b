"""The table of methods, and what each supports."""

import dataclasses
from collections.abc import Mapping
from importlib import import_module
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from alb_ext.base.arguments import choice
from alb_ext.model.view import LineView


class Method(NamedTuple):
    """Its package is imported on first use."""

    package: str  # has the modules `parameters`, and `driver` with run(request, parameters)
    parameter_class: str
    version: int  # raised by any change to what a seed gives
    package_with_rules: str = ""  # where that driver is in another
    survives_interrupt: bool = False  # Ctrl-C gives its best so far

    @property
    def parameters(self) -> type:
        kind: type = getattr(import_module(f"{self.package}.parameters"), self.parameter_class)
        return kind

    def driver_for(self, line: LineView) -> ModuleType:
        package = self.package
        if self.package_with_rules and not line.is_simple:
            package = _PEOPLE if line.team else _SCHEDULES if line.timing else self.package_with_rules
        return import_module(f"{package}.driver")


_SEARCH = "alb_ext.solvers.metaheuristics"
_EXACT = "alb_ext.solvers.exact"
_GENERAL = "alb_ext.solvers.general"
_PEOPLE = "alb_ext.solvers.people"
_SCHEDULES = "alb_ext.solvers.schedules"
METHODS = {
    "auto": Method(_EXACT, "Auto", 4, package_with_rules=_GENERAL, survives_interrupt=True),
    "exact": Method(_EXACT, "Exact", 4, package_with_rules=_GENERAL, survives_interrupt=True),
    "fss": Method(_SEARCH, "Fss", 1),
    "fss-sar": Method(_SEARCH, "FssSar", 1),
    "fss-guided": Method(_SEARCH, "FssGuided", 1),
    "pso": Method(_SEARCH, "Pso", 1),
    "ga": Method(_SEARCH, "Ga", 1),
    "aco": Method(_SEARCH, "Aco", 1),
    "random": Method(_SEARCH, "RandomSearch", 1),
    "comsoal": Method(_SEARCH, "Comsoal", 1),
    "rpw": Method(_SEARCH, "RankedPositionalWeight", 1),
    "largest-candidate": Method(_SEARCH, "LargestCandidate", 1),
    "most-followers": Method(_SEARCH, "MostFollowers", 1),
}


def method_parameters(method: str, given: Mapping[str, Any]) -> Any:
    """The method's frozen parameters, checked, with defaults filled in."""
    kind = METHODS[choice("method", method, METHODS)].parameters
    known = [field.name for field in dataclasses.fields(kind)]
    for name in given:
        choice(f"a parameter of {method}", name, known)
    return kind(**{name: _plain_number(value) for name, value in given.items()})


def _plain_number(value: Any) -> Any:
    """NumPy's small integers overflow in arithmetic, and its short floats lose digits."""
    return value.item() if isinstance(value, np.integer | np.floating) else value
