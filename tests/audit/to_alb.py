"""From a case to alb's own line."""

import alb_ext as alb


def rules_by_part(case):
    """Each of the case's restrictions, by (field of the case, key within that field)."""
    rules = {("allowed", task): alb.AllowedStations(task, sorted(places)) for task, places in case.allowed.items()}
    rules |= {("together", pair): alb.Together(*pair) for pair in case.together}
    rules |= {("apart", pair): alb.Apart(*pair) for pair in case.apart}
    for name, (kind_of, limit) in case.kinds.items():
        rules["kinds", name] = alb.MaxKinds(name, kind_of, limit)
    for name, (amounts, limit) in case.totals.items():
        rules["totals", name] = alb.MaxTotal(name, dict(enumerate(amounts)), limit)
    if case.peak:
        rules["peak", None] = alb.Peak(case.peak)
    if case.confidence:
        rules["confidence", None] = alb.VaryingTimes(case.confidence, dict(enumerate(case.deviations)))
    if case.rebalances:
        rules["max_moves", None] = alb.Rebalance(case.max_moves)
    return rules


def line_of(case):
    rules = list(rules_by_part(case).values())
    if case.most_operators > 1:
        rules.append(alb.MaxOperators(case.most_operators))
    if case.is_u:
        rules.append(alb.ULine())
    times = dict(enumerate(case.models[0]))
    if len(case.models) > 1:
        times = [alb.Model(f"M{at}", dict(enumerate(own)), case.shares[at]) for at, own in enumerate(case.models)]
    return alb.Line(times, case.arcs, case.cycle, current_stations=case.today, rules=rules)
