"""The options of `read`, as they were given."""

import shlex
from collections.abc import Iterable, Mapping
from typing import Any

from alb_ext.base.arguments import choice
from alb_ext.base.errors import InputError, quote
from alb_ext.base.options import Option, Takes, flag
from alb_ext.formats.declarations import TIME_OPTIONS, declared_options, saved_option_names


class ReadOptions:
    """Each declared option is an attribute, which is None if it was not given. The values never change."""

    def __init__(self, **given: Any) -> None:
        self._declared = declared_options()
        name_of = {alias: option.name for option in self._declared.values() for alias in option.aliases}
        self.given: dict[str, Any] = {}
        for word, value in given.items():
            name = choice("an option of read", name_of.get(word, word), self._declared)
            if (checked := _checked(self._declared[name], value)) is not None:
                self.given[name] = checked
        for group in (TIME_OPTIONS, ("allowance", "allowance_column")):
            if len(rivals := [flag(name) for name in group if self.given.get(name, "none") != "none"]) > 1:
                raise InputError(f"give {rivals[0]} or {rivals[1]}, but not both")

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._declared:
            raise AttributeError(name)
        return self.given.get(name)

    def changed(self, **changes: Any) -> "ReadOptions":
        return ReadOptions(**(self.given | changes))

    @property
    def _for_tables(self) -> list[str]:
        return [name for name, option in self._declared.items() if name in self.given and option.is_for_tables]

    @property
    def names_a_table(self) -> bool:
        return bool(self._for_tables)

    def refuse_table_options(self, source: str) -> None:
        if names := self._for_tables:
            raise InputError(f"{source}: {flag(names[0])} is for tables, and this file is not one")

    def without_table_options(self) -> "ReadOptions":
        return self._without(self._for_tables)

    def over(self, saved: "ReadOptions") -> "ReadOptions":
        """These options, with the rules that a file has saved wherever these are silent."""
        if any(name in self.given for name in TIME_OPTIONS if name != "model"):
            saved = saved._without(["model", "peak"] if saved.model else [])
        if self.given.get("staff", "none") != "none":
            saved = saved._without(["staff_times"])
        elif "staff_times" in self.given:
            saved = saved._without(["skill_column"])
        rules = {name: value for name, value in saved.given.items() if self._declared[name].is_saved}
        return ReadOptions(**(rules | self.given)) if rules else self

    def _without(self, names: list[str]) -> "ReadOptions":
        """Those that need them go too."""
        kept = [name for name in self.given if name not in names and self._declared[name].needs not in names]
        return ReadOptions(**{name: self.given[name] for name in kept})


def _checked(option: Option, value: Any) -> Any:
    if value is None:
        return None
    if option.takes in (Takes.NUMBER_BY_COLUMN, Takes.NUMBER_BY_NAME):
        return _by_column(option, value)
    if option.takes is Takes.NAMES:
        names = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
        return [str(name).strip() for name in names] or None
    if option.takes is Takes.CHOICE:
        word = value.lower() if isinstance(value, str) else value
        return choice(option.flag, word, option.choices)
    if option.name == "encoding" and not (isinstance(value, str) and value.isprintable()):
        raise InputError("encoding must be a name, such as cp1252")
    return value


def _by_column(option: Option, given: Any) -> dict[Any, Any] | None:
    if isinstance(given, Mapping):
        return dict(given) or None
    found, what = {}, "a column" if option.takes_columns else "a name"
    for text in given if isinstance(given, Iterable) and not isinstance(given, str) else [given]:
        column, equals, value = str(text).rpartition("=")
        if not (equals and column.strip() and value.strip()):
            raise InputError(f"{option.flag} takes {what} and a number, such as {option.example}, not {quote(text)}")
        if column.strip() in found:
            raise InputError(f"{option.flag} names {quote(column)} twice")
        found[column.strip()] = value.strip()
    return found or None


def saved_options(text: str) -> ReadOptions:
    """From the words of a command line, as alb saves a line's rules."""
    try:
        words = iter(shlex.split(text[:100_000]))
    except ValueError as error:
        raise InputError(f"the saved options {quote(text)} cannot be read: {error}") from None
    by_flag = {flag(name): declared_options()[name] for name in saved_option_names()}
    given: dict[str, Any] = {}
    for word in words:
        option = by_flag[choice("a saved option", word, by_flag)]
        if option.is_repeatable or option.takes is Takes.COLUMNS:
            given.setdefault(option.name, []).append(next(words, ""))
        elif option.takes is Takes.SWITCH:
            given[option.name] = True
        else:
            given[option.name] = next(words, "")
    return ReadOptions(**given)
