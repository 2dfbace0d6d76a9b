"""What a comparison rests on: who may be in it, who is left out and why, and how the design lets them differ."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np

from alb_ext.toolkit import METHODS, SHARED_CHOICES
from alb_ray.stats.runs import Runs
from alb_ray.stats.verdict import listed, short_names

CRASHED = "some of their runs crashed"
_LIMIT_UNITS = {
    "iterations": "iterations",
    "evaluations": "evaluations",
    "time_limit": "seconds",
    "seconds": "seconds",
    "work_limit": "million steps of work",
}
_MOST_COMPARISONS = 4  # over the instances of one problem
_UNEQUAL = 1.1  # a ratio of mean evaluations
_LATE = 1.5  # a run of this many times its seconds, and a second more, has not kept to them
_MOST_VALUES = 4  # of one difference, in a sentence
COLUMNS = "problem comparison instance criterion algorithms instances runs without_balance failed left_out differences"


@dataclass(frozen=True)
class Terms:
    """What the design gives one algorithm."""

    limits: dict[str, float]
    choices: dict[str, str]  # its profile, decoder, direction and objective, as far as it has them
    is_solver: bool
    is_single_pass: bool

    @classmethod
    def of(cls, row: Any) -> "Terms":
        settings, method = row.settings, METHODS.get(row.method)
        limits = {key: value for key in _LIMIT_UNITS if isinstance(value := settings.get(key), int | float) and value}
        choices = {name: str(settings[name]) for name in SHARED_CHOICES if name in settings} | row.used
        if method and method.decoder:
            choices["decoder"] = method.decoder
        if choices.get("decoder") == "sequence":
            choices.pop("direction", None)
        is_solver = bool(method and method.is_exact)
        return cls(limits, {} if is_solver else choices, is_solver, bool(method) and not limits)

    @property
    def seconds(self) -> float | None:
        return self.limits.get("time_limit") or self.limits.get("seconds")

    @property
    def budget(self) -> str:
        return " or ".join(f"{value:,.12g} {_LIMIT_UNITS[key]}" for key, value in self.limits.items())


@dataclass(frozen=True)
class Basis:
    algorithms: list[str]
    instances: list[str]
    left_out: dict[str, list[str]] = field(default_factory=dict)  # algorithms, by the reason
    differences: dict[str, dict[str, str]] = field(default_factory=dict)  # by what differs: each algorithm's value
    left_out_words: str = ""
    difference_words: str = ""

    @property
    def words(self) -> str:
        return f"{self.left_out_words} {self.difference_words}".strip()

    def differ_in(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """What the design lets each pair of its algorithms differ in. The pairs are given by their places."""
        kinds = np.zeros(len(first), int)
        for bit, values in enumerate(self.differences.values()):
            number = {value: at for at, value in enumerate(dict.fromkeys(values.values()), 1)}
            own = np.array([number[values[name]] if name in values else 0 for name in self.algorithms])
            kinds |= ((own[first] != own[second]) & (own[first] * own[second] > 0)) << bit
        names = list(self.differences)
        texts = [
            ", ".join(name for bit, name in enumerate(names) if kind >> bit & 1) for kind in range(1 << len(names))
        ]
        return np.array([text or None for text in texts], object)[kinds]


class Fairness:
    def __init__(self, runs: Runs) -> None:
        self.runs, self.short = runs, short_names(runs.algorithms)
        self.terms = {name: Terms.of(row) for name, row in runs.algorithms.items()}
        self.reasons = cache(self._reasons)

    def _reasons(self, instance: str) -> dict[str, str]:
        """Why an algorithm gets no verdict of any kind on this instance."""
        names, runs = self.runs.on(instance), self.runs
        reasons = {name: reason for name in names if (reason := self._own_reason(instance, name))}
        kept = [name for name in names if name not in reasons]
        uncounted = [name for name in kept if self._is_uncounted(instance, name)]
        if len(uncounted) < len(kept):
            for name in (name for name in uncounted if "evaluations" in self.terms[name].limits):
                reasons[name] = "alb could not count their evaluations (use a Decoder, or a budget of seconds)"
        timed = [name for name in kept if self.terms[name].seconds]
        if timed and np.ptp(np.concatenate([runs.processors(instance, name) for name in timed])):
            reasons |= dict.fromkeys(timed, "they ran against the clock on several kinds of processor")
        return reasons

    def _own_reason(self, instance: str, name: str) -> str:
        row, terms, runs = self.runs.algorithms[name], self.terms[name], self.runs
        if (instance, name) in runs.crashes:
            return CRASHED
        if isinstance(row.unfair, str):
            return row.unfair
        if row.method in METHODS:
            return ""
        most = {
            "seconds": _LATE * (terms.seconds or np.inf) + 1,
            "evaluations": terms.limits.get("evaluations", np.inf),
        }
        if terms.limits.keys() == {"iterations"}:
            most["iterations"] = terms.limits["iterations"]
        is_over = any((runs.values(instance, name, measure) > limit).any() for measure, limit in most.items())
        return "they spent more than their budget" if is_over else ""

    def _is_uncounted(self, instance: str, name: str) -> bool:
        is_ours = self.runs.algorithms[name].is_checked and not self.terms[name].seconds
        return is_ours and bool(np.isnan(self.runs.values(instance, name, "evaluations")).any())

    def on_instance(self, instance: str, criterion: str) -> Basis:
        reasons, names = dict(self.reasons(instance)), self.runs.on(instance)
        for name in names:
            if name not in reasons and (reason := self._reason_by_criterion(instance, name, criterion)):
                reasons[name] = reason
        if criterion == "iuc":
            kept = [name for name in names if name not in reasons]
            alike = self._counting_alike(instance, kept)
            reasons |= {name: "their IUC is not in the same unit" for name in kept if name not in alike}
        return self.basis([name for name in names if name not in reasons], [instance], reasons)

    def _reason_by_criterion(self, instance: str, name: str, criterion: str) -> str:
        runs, terms = self.runs, self.terms[name]
        if (
            criterion != "iuc"
            and (np.isnan(runs.values(instance, name, criterion)) & (runs.values(instance, name, "feasible") > 0)).any()
        ):
            return f"their runs have no {'front' if criterion == 'hypervolume' else criterion.replace('_', ' ')}"
        if criterion == "smoothness":
            packs = "packing" in terms.choices.get("objective", "") and not np.isnan(
                runs.instances[instance].cycle_time
            )
            if packs or terms.is_single_pass or runs.algorithms[name].settings.get("smooth") == 0:
                return "they do not minimise it"
        return ""

    def _counting_alike(self, instance: str, names: list[str]) -> set[str]:
        """IUC compares only searches with the same number of iterations. This is the largest such group."""
        groups: dict[float, set[str]] = {}
        for name in names:
            most = np.fmax.reduce(self.runs.values(instance, name, "iterations"), initial=0)
            if (
                most > 1
                and not self.terms[name].is_solver
                and not np.isnan(self.runs.values(instance, name, "iuc")).any()
            ):
                groups.setdefault(most, set()).add(name)
        return max(groups.values(), key=len, default=set())

    def across(self, instances: list[str], lacking: Sequence[str] = ()) -> Iterator[Basis]:
        """Each comparison holds only instances on which all its algorithms may be compared. The widest comes first.

        So an algorithm that ran on a few gets a comparison of its own, and takes nothing from that of the others.
        `lacking` are those whose runs have no value of what is ranked.
        """
        distinct = self.runs.distinct([name for name in instances if self.runs.on(name)])
        ran_on: dict[str, set[str]] = {}
        reasons: dict[str, str] = {}
        for instance in distinct:
            own = self.reasons(instance) | dict.fromkeys(lacking, "their runs have no such value")
            for name in self.runs.on(instance):
                if name in own:
                    reasons[name] = own[name]
                else:
                    ran_on.setdefault(name, set()).add(instance)
        sets = list(dict.fromkeys(frozenset(ran_on[name]) for name in self.runs.algorithms if name in ran_on))
        common = frozenset.intersection(*sets) if sets else frozenset()
        wider = [own for own in sets if own != common and sum(own <= other for other in ran_on.values()) > 1]
        chosen = sorted(wider, key=len, reverse=True)[: _MOST_COMPARISONS - 1]
        if len(common) > 1 or not chosen:
            chosen.append(common)
        for held in chosen:
            names = [name for name in self.runs.algorithms if name in ran_on and held <= ran_on[name]]
            others = [
                name for name in self.runs.algorithms if name not in names and (name in ran_on or name in reasons)
            ]
            left_out = {name: reasons.get(name, "they did not run on all of these instances") for name in others}
            notes = []
            if repeats := len([name for name in instances if self.runs.on(name)]) - len(distinct):
                notes.append(f"Instances that repeat another's line are left out: {repeats:,}.")
            if len(held) < len(distinct) and (why := [name for name in names if name in reasons]):
                notes.append(
                    f"{len(distinct) - len(held):,} instances are left out for {self.listed(why)}, since "
                    f"{reasons[why[0]]} there."
                )
            yield self.basis(names, [name for name in distinct if name in held], left_out, notes)

    def basis(
        self, names: list[str], instances: list[str], reasons: dict[str, str], notes: Sequence[str] = ()
    ) -> Basis:
        left_out: dict[str, list[str]] = {}
        for name, reason in reasons.items():
            left_out.setdefault(reason, []).append(name)
        differences = self._differences(names, instances) if len(names) > 1 else {}
        said = [f"in {aspect} ({self._by_value(values)})" for aspect, values in differences.items()]
        remarks = [f"The design lets them differ {listed(said)}."] if said else []
        if uncounted := [name for name in names if instances and self._is_uncounted(instances[0], name)]:
            remarks.append(f"alb could not count the evaluations of {self.listed(uncounted)}.")
        if unchecked := [name for name in names if not self.runs.algorithms[name].is_checked]:
            remarks.append(f"alb did not check the runs of {self.listed(unchecked)}, which another program made.")
        absent = [f"Left out, since {reason}: {self.listed(own)}." for reason, own in left_out.items()]
        return Basis(names, instances, left_out, differences, " ".join([*absent, *notes]), " ".join(remarks))

    def _differences(self, names: list[str], instances: list[str]) -> dict[str, dict[str, str]]:
        terms = {name: self.terms[name] for name in names}
        aspects = {
            aspect: {name: own.choices[aspect] for name, own in terms.items() if aspect in own.choices}
            for aspect in SHARED_CHOICES
        }
        if instances and np.isnan(self.runs.instances[instances[0]].cycle_time):  # they all minimise the cycle time
            del aspects["objective"]
        aspects["budget"] = {name: own.budget for name, own in terms.items() if own.limits}
        has_equal_costs = len(set(aspects["budget"].values())) == 1 and not any(
            "iterations" in own.limits for own in terms.values()
        )
        if instances and not has_equal_costs:
            aspects["evaluations spent"] = self._spent(
                [name for name in names if not terms[name].is_single_pass], instances
            )
        return {aspect: values for aspect, values in aspects.items() if len(set(values.values())) > 1}

    def _spent(self, names: list[str], instances: list[str]) -> dict[str, str]:
        """Means that are within a tenth of each other count as the lower."""
        means = {
            name: np.mean([self.runs.values(each, name, "evaluations").mean() for each in instances]) for name in names
        }
        spent, level = {}, -1.0
        for name in sorted((name for name in names if not np.isnan(means[name])), key=means.__getitem__):
            level = means[name] if means[name] > _UNEQUAL * level else level
            spent[name] = f"{level:,.0f}"
        return spent

    def _by_value(self, values: dict[str, str]) -> str:
        names: dict[str, list[str]] = {}
        for name, value in values.items():
            names.setdefault(value, []).append(name)
        parts = [f"{value} for {self.listed(own)}" for value, own in names.items()]
        return "; ".join(
            parts if len(parts) <= _MOST_VALUES else [parts[0], f"{len(parts) - 2} further values", parts[-1]]
        )

    def listed(self, names: Sequence[str]) -> str:
        return listed([self.short[name] for name in names])

    def row(self, basis: Basis) -> dict[str, Any]:
        """The basis as a row of the table `bases`."""
        found = [self.runs.values(each, name, "feasible") for each in basis.instances for name in basis.algorithms]
        crashed = basis.left_out.get(CRASHED, ())
        return {
            "algorithms": ", ".join(basis.algorithms),
            "instances": len(basis.instances),
            "runs": sum(map(len, found)),
            "without_balance": int(sum(len(own) - own.sum() for own in found)),
            "failed": sum(self.runs.crashes[each, name] for each in basis.instances for name in crashed),
            "left_out": basis.left_out_words,
            "differences": basis.difference_words,
        }
