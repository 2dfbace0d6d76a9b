"""The table of methods, and what each supports."""

import dataclasses
from collections.abc import Mapping
from typing import Any, NamedTuple

from alb_ext.base.arguments import choice
from alb_ext.base.errors import InputError
from alb_ext.model.problem import Problem
from alb_ext.model.rules import RULES, Rule
from alb_ext.model.view import LineView
from alb_ext.solvers.exact.parameters import Auto, Exact
from alb_ext.solvers.metaheuristics import parameters as searches


class Method(NamedTuple):
    parameters: type
    driver: str  # a module with run(request, parameters), imported on first use
    version: int  # raised by any change to what a seed gives
    problems: frozenset[Problem] = frozenset(Problem)
    rules: frozenset[type[Rule]] = frozenset(RULES.values())
    driver_with_rules: str = ""  # where that is another

    def driver_for(self, line: LineView) -> str:
        return self.driver if line.is_simple else self.driver_with_rules or self.driver


_SEARCH = "alb_ext.solvers.metaheuristics.driver"
_EXACT = "alb_ext.solvers.exact.driver"
_GENERAL = "alb_ext.solvers.general.driver"
METHODS = {
    "auto": Method(Auto, _EXACT, 3, driver_with_rules=_GENERAL),
    "exact": Method(Exact, _EXACT, 3, driver_with_rules=_GENERAL),
    "fss": Method(searches.Fss, _SEARCH, 1),
    "fss-sar": Method(searches.FssSar, _SEARCH, 1),
    "pso": Method(searches.Pso, _SEARCH, 1),
    "ga": Method(searches.Ga, _SEARCH, 1),
    "aco": Method(searches.Aco, _SEARCH, 1),
    "random": Method(searches.RandomSearch, _SEARCH, 1),
    "comsoal": Method(searches.Comsoal, _SEARCH, 1),
    "rpw": Method(searches.RankedPositionalWeight, _SEARCH, 1),
    "largest-candidate": Method(searches.LargestCandidate, _SEARCH, 1),
}


def method_parameters(method: str, given: Mapping[str, Any]) -> Any:
    """The method's frozen parameters, checked, with defaults filled in."""
    kind = METHODS[choice("method", method, METHODS)].parameters
    known = [field.name for field in dataclasses.fields(kind)]
    for name in given:
        choice(f"a parameter of {method}", name, known)
    return kind(**given)


def require_support(method: str, problem: Problem, line: LineView) -> None:
    kinds = {} if line.is_simple else {type(rule): None for rule in line.rules}

    def lacks(other: Method) -> list[str]:
        return [problem.value] * (problem not in other.problems) + [
            kind._noun for kind in kinds if kind not in other.rules
        ]

    if lacking := lacks(METHODS[method]):
        able = [name for name, other in METHODS.items() if not lacks(other)]
        raise InputError(f"the method {method} does not support {', '.join(lacking)}; use {' or '.join(able)}")
