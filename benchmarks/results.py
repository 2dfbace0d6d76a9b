"""The built-in studies, as the tables of docs/results.md. They are the same on every machine."""

import tempfile
from functools import partial

from common import header, row, run_parts

import alb_ray


def tables_of(design, **options):
    with tempfile.TemporaryDirectory() as out:
        study = alb_ray.run_study(design, out, executor="threads", progress=False, **options)
        assert study.failures.empty
        return study.tables


def paper(_):
    profiles = {profile: tables_of("paper", profile=profile) for profile in ("authors", "printed")}
    methods = ("fss", "fss-sar", "pso")
    header("Instance", "Criterion", *(f"`{profile}`: {name.upper()}" for profile in profiles for name in methods))
    means = [each["summary"].set_index(["instance", "criterion", "algorithm"])["mean"] for each in profiles.values()]
    names = dict(zip(means[0].index.unique("instance"), ("Small", "Medium", "Large"), strict=True))
    for instance, name in names.items():
        for criterion, digits in (("smoothness", 1), ("iuc", 0)):
            row(name, criterion, *(f"{own[instance, criterion, each]:.{digits}f}" for own in means for each in methods))
    header("F of the ANOVA, for Small / Medium / Large", *(f"`{profile}`" for profile in profiles))
    for criterion in ("smoothness", "iuc"):
        values = (each["anova"].query(f"criterion == '{criterion}'")["f"] for each in profiles.values())
        row(criterion, *(" / ".join(f"{value:.3g}" for value in own) for own in values))


def ranked(design, _, **options):
    """A row for each algorithm. The last column sets it against the one with the best mean rank."""
    tables = tables_of(design, **options)
    ranks, pairs = (tables[name].query("comparison == 1") for name in ("ranks", "rank_pairs"))
    for problem, own in ranks.groupby("problem", sort=False):
        own = own.sort_values("mean_rank")
        header(f"Algorithm, on {problem}", "Mean rank", "Gap (%)", "Reached (%)", "The first wins / loses", "p")
        for each in own.itertuples():
            against = against_the_first(pairs[pairs["problem"] == problem], own["algorithm"].iloc[0], each.algorithm)
            row(f"`{each.algorithm}`", f"{each.mean_rank:.2f}", f"{each.gap:.2f}", f"{each.hit_rate:.0f}", *against)


def against_the_first(pairs, first, name):
    for pair in pairs.itertuples():
        if {pair.first, pair.second} == {first, name}:
            wins, losses = (pair.wins, pair.losses) if pair.first == first else (pair.losses, pair.wins)
            return f"{wins} / {losses}", "< 0.001" if pair.p_holm < 0.001 else f"{pair.p_holm:.2g}"
    return "", ""


def launch(_):
    tables = tables_of("launch")
    ranks = tables["measure_ranks"].sort_values("mean_rank")
    header("Algorithm", "Mean rank", "Mean overload", "The first wins / loses", "p")
    for each in ranks.itertuples():
        against = against_the_first(tables["measure_pairs"], ranks["algorithm"].iloc[0], each.algorithm)
        row(f"`{each.algorithm}`", f"{each.mean_rank:.2f}", f"{each.mean:,.0f}", *against)


if __name__ == "__main__":
    parts = {name: partial(ranked, name) for name in ("comparison", "versions", "rules")}
    parts |= {name: partial(ranked, name, runs=1) for name in ("people", "schedules")}
    run_parts(__doc__, parts | {"paper": paper, "launch": launch})
