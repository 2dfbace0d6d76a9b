"""The line's pace: its efficiency, and a cycle time that is given, found in the file, or worked out from demand."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from alb_ext.base.errors import InputError, quote
from alb_ext.base.faults import Fault, Place, as_fault, fault_at
from alb_ext.base.options import flag
from alb_ext.base.times import Time, exact, show
from alb_ext.formats import durations
from alb_ext.formats.advice import TIME_UNITS, doubt
from alb_ext.formats.draft import Draft
from alb_ext.formats.options import ReadOptions

_LEAST_EFFICIENCY, _MOST_EFFICIENCY = Fraction(1, 20), 2


def set_cycle_time(draft: Draft, given: Time | None, options: ReadOptions, *, keeps_own: bool = True) -> None:
    """Unless it `keeps_own`, a cycle time that is only in the file is not looked at."""
    stated = draft.own_cycle_time or draft.cycle_time or (draft.stated_cycle_time and draft.stated_cycle_time[1])
    draft.kept["own_cycle_time"] = str(stated or "")
    pace = {name: value for name, value in draft.own_pace.items() if value is not None}
    if given is not None or options.demand is not None or not keeps_own:
        pace = {name: value for name, value in pace.items() if name not in ("demand", "available")}
    elif draft.own_cycle_time is not None:
        given = draft.own_cycle_time
    options = ReadOptions(**(pace | options.given)) if pace else options
    if options.time_unit and draft.time_unit not in ("", options.time_unit):
        cause = f"the file gives its times in {draft.time_unit}, not in {options.time_unit}"
        raise InputError(fault_at(draft.at(Place("", option="time_unit")), cause))
    draft.time_unit = draft.time_unit or options.time_unit or ""
    if (options.demand is None) != (options.available is None):
        raise InputError("--demand and --available go together: so many units, in so much time")
    if options.demand is not None:
        if given is not None:
            raise InputError("give --cycle-time, or --demand with --available, but not both")
        _set_by_demand(draft, options.demand, options.available)
    elif given is not None:
        draft.cycle_time = in_line_unit(draft, *_amount("cycle_time", given))
    elif draft.stated_cycle_time is not None and keeps_own:
        place, value, unit = draft.stated_cycle_time
        draft.cycle_time = in_line_unit(draft, value, unit)
        draft.notes.append(f"Cycle time: {show(draft.cycle_time)}, from {place}.")
    if options.efficiency not in (None, "none"):
        _slow_down(draft, _efficiency(options.efficiency))


def _set_by_demand(draft: Draft, demand: object, available: object) -> None:
    units, stray_unit = _amount("demand", demand)
    time, unit = _amount("available", available)
    if stray_unit:
        raise _refusal("demand", f"--demand is a number of units, not {quote(demand)}")
    if isinstance(available, str) and available.count(":") == 1:
        raise _refusal("available", f"--available {quote(available)} may be hours or minutes; write it like 7h30min")
    draft.cycle_time = in_line_unit(draft, time / units, unit)
    arithmetic = f"{available} / {show(units)} = {show(draft.cycle_time)} {draft.time_unit}".strip()
    draft.notes.append(f"Cycle time: {arithmetic}.")


def _refusal(option: str, text: str) -> InputError:
    return InputError(Fault(text, place=Place("", option=option)))


def _efficiency(given: object) -> Fraction:
    """From 60%, 60 or 0.6."""
    is_per_cent = isinstance(given, str) and given.strip().endswith("%")
    value, unit = _amount("efficiency", str(given).strip()[:-1] if is_per_cent else given)
    share = value / 100 if is_per_cent or value > _MOST_EFFICIENCY else value
    if unit or not _LEAST_EFFICIENCY <= share <= _MOST_EFFICIENCY:
        raise _refusal("efficiency", f"--efficiency is a share from 5% to 200%, such as 60% or 0.6, not {quote(given)}")
    return share


def _slow_down(draft: Draft, efficiency: Fraction) -> None:
    """The times change, and not the cycle, so that the output per hour is what the line will really make."""
    for at, (task, time) in enumerate(draft.tasks):
        with suppress(ValueError):  # building the line reports it
            draft.tasks[at] = task, exact(time) / efficiency
    draft.models = [
        replace(model, times={task: time / efficiency for task, time in model.times.items()}) for model in draft.models
    ]
    draft.kept["efficiency"] = efficiency
    draft.rules = [rule._with_times_multiplied(1 / efficiency) for rule in draft.rules]
    draft.notes.append(f"Line efficiency: {show(100 * efficiency)}%, so each time is divided by {show(efficiency)}.")


def _amount(option: str, given: object) -> tuple[Fraction, str]:
    name = "the cycle time" if option == "cycle_time" else flag(option)
    try:
        value, unit = durations.parse(given, "point only") if isinstance(given, str) else (exact(given), "")
    except ValueError as error:
        raise _refusal(option, f"{name} {as_fault(error).cause}") from None  # --decimal is only for cells
    if not value:
        raise _refusal(option, f"{name} must be greater than 0")
    return value, unit


def in_line_unit(draft: Draft, value: Fraction, unit: str) -> Fraction:
    if not unit:
        return value
    seconds = value * durations.SECONDS[unit]
    if not draft.time_unit:
        cause = f"the file does not say what unit its times are in, to compare them with a cycle of {show(seconds)} s"
        raise InputError([*draft.problems, fault_at(draft.at(""), doubt(cause, TIME_UNITS).problems[0])])
    return seconds / durations.SECONDS[draft.time_unit]


def duration_in(time_unit: str, option: str, given: str) -> Fraction:
    """An option's time, such as 90 or 1.5min, for a line that has been read."""
    value, unit = _amount(option, given)
    if unit and not time_unit:
        raise _refusal(option, f"{flag(option)} has a unit, and the tasks' times have none; give --time-unit")
    return value * durations.SECONDS[unit] / durations.SECONDS[time_unit] if unit else value
