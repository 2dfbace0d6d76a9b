"""`auto` and `exact` on a line with people or sharing."""

from alb_ext.solvers.claims import Evidence
from alb_ext.solvers.exact.parameters import Exact
from alb_ext.solvers.people.engine import PeopleEngine
from alb_ext.solvers.request import Request
from alb_ext.solvers.stationwise.questions import answer


def run(request: Request, parameters: Exact) -> Evidence:
    return answer(request, parameters, PeopleEngine)
