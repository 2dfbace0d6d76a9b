"""Follow each option that a message suggests: the result is a better reading, or a true refusal."""

import re
import shlex
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from alb_ext import InputError, read, solve
from alb_ext.model.line import view
from tests.kettle import TIMES
from tests.tables import NAMES, rows, write_csv

# What each extra column holds, and the one option that is right for it, if any.
EXTRAS = {
    "Crew size": (lambda at: 1 + at % 2, None),
    "Qualified workers": (lambda at: "W1, W3" if at % 2 else "W2", None),
    "Skill level": (lambda at: 1 + at % 3, None),
    "Side": (lambda at: "LRE"[at % 3], None),
    "Tools": (lambda at: "drill, saw" if at % 2 else "saw", None),
    "Rating": (lambda at: "good", None),
    "Weight": (lambda at: "heavy", None),
    "Model": (lambda at: "all" if at % 2 else "deluxe", None),
    "Machine": (lambda at: ("press", "oven")[at % 2], "max_kinds"),
    "Rating %": (lambda at: 90 + at % 3 * 10, "rating_column"),
    "Frequency": (lambda at: 1 + at % 2, "frequency_column"),
    "Std dev": (lambda at: at % 3, "confidence"),
    "Space": (lambda at: at % 4, "max_total"),
}
FURTHER_OPTIONS = {"Crew size": ("multi_manned", "crew_column"), "Side": ("layout", "side_column")}


def suggestions(text):
    """Each run of flags with their values, as options of `read`."""
    value = r"""(?:'[^']*'|"[^"]*"|(?!(?:or|and|would)\b)[^\s;-][^\s;]*(?<![,.]))"""
    for run in re.findall(rf"(?:--in-order|(?:--[a-z-]+ {value} ?)+)", text):
        words = shlex.split(run.replace("LIMIT", "100"))
        if "FILE" in words or words[0] == "--skill-column":  # it names no file, so there is nothing to follow
            continue
        options = {"in_order": True} if words == ["--in-order"] else {}
        for flag, given_value in zip(words[::2], words[1::2], strict=False):
            name = flag[2:].replace("-", "_")
            options[name] = [*options.get(name, []), given_value] if name == "model" else given_value
        yield options


def outcome(path, options):
    """The line if there is one, and all that alb says of it."""
    try:
        line = read(path, **options)
    except InputError as error:
        return None, str(error)
    return line, "\n".join(view(line).origin.cautions)


def random_table(random):
    """The table, its extra columns, and the options that would read its times."""
    table, right = rows(), set()
    if random.random() < 0.5:
        table = [row[1:3] for row in table]
        right |= {"in_order", "predecessor_column"}
    if random.random() < 0.4:
        at, timings = table[0].index("time"), random.randint(2, 4)
        for row in table[1:]:
            times = [row[at] + step for step in (-1, 1, 2, -2)[: 2 * (timings // 2)]]
            row[at : at + 1] = [*times, row[at], sum(times)]
        table[0][at : at + 1] = [*(f"T{n + 1}" for n in range(2 * (timings // 2))), "Mean time", "Total time"]
        right.add("observations")
    for header in random.sample(sorted(EXTRAS), random.randint(0, 3)):
        for at, row in enumerate(table):
            row.append(EXTRAS[header][0](at) if at else header)
        right |= {EXTRAS[header][1], *FURTHER_OPTIONS.get(header, ())}
    return table, right


def test_every_suggestion_is_right_for_its_file(tmp_path):
    followed = Counter()

    def follow(path, given_options, right, depth):
        _, text = outcome(path, given_options)
        for options in suggestions(text):
            if "none" in options.values() and options.keys() & {"rating_column", "frequency_column"}:
                continue
            assert options.keys() <= right, text
            assert options.keys().isdisjoint(given_options), text
            line, next_text = outcome(path, given_options | options)
            assert next_text != text
            if line is not None and not {"rating_column", "frequency_column"} & right:
                assert list(line.times.values()) == list(TIMES.values())
            followed.update(options.keys())
            if depth:
                follow(path, given_options | options, right, depth - 1)

    @settings(max_examples=120)
    @given(st.randoms(use_true_random=False))
    def check(random):
        table, right = random_table(random)
        follow(write_csv(tmp_path, table), {}, right, depth=2)

    check()
    assert {"in_order", "observations", "max_kinds", "confidence", "max_total"} <= followed.keys()


@pytest.mark.parametrize(
    ("header", "words"),
    [("Crew size", "--crew-column none"), ("Qualified workers", "--staff"), ("Side", "--side-column none")],
)
def test_a_column_for_people_or_schedules_is_named_beside_the_verdict(tmp_path, header, words):
    table = [[*row, EXTRAS[header][0](at) if at else header] for at, row in enumerate(rows())]
    verdict = str(solve(read(write_csv(tmp_path, table), 90))).partition("Proven")[2]
    assert re.search(f"'{header}'.*{words}", verdict)


def test_variants_are_offered_together(tmp_path):
    table = [["Step", "Time A", "Time B"], *([NAMES[task], time, time + 2] for task, time in TIMES.items())]
    (options,) = suggestions(outcome(write_csv(tmp_path, table), {"in_order": True})[1])
    assert options == {"model": ["Time A=1", "Time B=1"]}


def test_times_by_person_are_not_offered_as_timings(tmp_path):
    table = [
        ["Step", "Time worker 1", "Time worker 2"],
        *([NAMES[task], time, time + 2] for task, time in TIMES.items()),
    ]
    (options,) = suggestions(outcome(path := write_csv(tmp_path, table), {"in_order": True})[1])
    assert [person.name for person in read(path, in_order=True, **options).people] == table[0][1:]


def test_a_time_in_two_parts_is_offered_as_their_sum(tmp_path):
    body = (
        [at, NAMES[task], time - 3 * (at % 2), 3 * (at % 2) or ""] for at, (task, time) in enumerate(TIMES.items(), 1)
    )
    path = write_csv(tmp_path, [["No", "Action", "Time", ""], ["", "", "Value", "Waste"], *body])
    (options,) = suggestions(outcome(path, {"in_order": True})[1])
    assert options == {"time_column": "C+D"}
    assert list(read(path, in_order=True, **options).times.values()) == list(TIMES.values())


def test_numbering_by_rows_is_not_offered_where_the_precedence_names_ids(tmp_path):
    table = rows(name=str)
    table[5][0] = table[4][0]
    assert "--id-column" not in outcome(write_csv(tmp_path, table), {})[1]
