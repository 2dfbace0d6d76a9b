"""What the evidence of every metaheuristic gets, besides its balance and its simple bounds."""

from dataclasses import replace

from alb_ext.solvers.claims import Evidence
from alb_ext.solvers.clock import Clock
from alb_ext.solvers.metaheuristics.scoring import has_rounded_times
from alb_ext.solvers.request import Request

_WORK_FOR_A_CONFLICT, _MEMORY = 50_000_000, 256 << 20


def completed(request: Request, evidence: Evidence) -> Evidence:
    """With the conflict, if a bound shows that there is no balance. Its search costs the run no evaluations."""
    if evidence.rules_out_every_balance(request):
        from alb_ext.solvers.conflicts.search import conflict_of

        clock = Clock(replace(request, clocks=[], threads=1), None, _WORK_FOR_A_CONFLICT, _MEMORY)
        return replace(evidence, conflict=conflict_of(request, clock))
    if request.problem.has_cycle_time:
        return evidence
    return replace(evidence, has_rounded_times=has_rounded_times(request.line))
