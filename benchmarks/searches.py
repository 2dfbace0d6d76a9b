"""GA, ACO and the priority decoder against random search and the paper's FSS-SAR: 100 tasks, 60,000 evaluations."""

import tempfile

from common import header, parser, row

from alb_ray import Algorithm, Design, run_study

if __name__ == "__main__":
    arguments = parser(__doc__, with_tables=True).parse_args()
    stronger = Algorithm(
        name="fss-sar-priority", method="fss-sar", parameters={"decoder": "priority", "objective": "stations"}
    )
    design = Design(
        instances=["instance_n=100_*1.alb"], algorithms=["random", "fss-sar", stronger, "ga", "aco"], runs=1,
        budget={"evaluations": 60_000}, best_known=str(arguments.best_known / "otto.csv"),
    )  # fmt: skip
    with tempfile.TemporaryDirectory() as out:
        study = run_study(design, out, data=arguments.data, executor="threads")
    pairs = study.tables["rank_pairs"].query("first == 'random'").set_index("second")
    header("Algorithm", "Mean gap (%)", "Reached (%)", "Better / worse than random", "p (Holm)")
    for name, gap, hit_rate in study.tables["ranks"][["algorithm", "gap", "hit_rate"]].itertuples(index=False):
        against = (
            (f"{pairs.losses[name]} / {pairs.wins[name]}", f"{pairs.p_holm[name]:.1g}")
            if name in pairs.index
            else ("", "")
        )
        row(name, f"{gap:.2f}", f"{hit_rate:.0f}", *against)
