import json

import pandas as pd
import pytest

from alb_ext import (
    AllowedStations,
    Apart,
    InputError,
    Line,
    MaxKinds,
    MaxOperators,
    MaxTotal,
    Together,
    ULine,
    read,
    read_balance,
    solve,
)
from alb_ext.formats.line_table import to_csv
from tests import ruled
from tests.tables import write_csv

TABLE = [
    ["Task", "Time", "Predecessors", "Fixed station", "Together with", "Apart from", "Machine"],
    [1, 4, "", 1, "", "", "Press"],
    [2, 3, 1, "", 3, "1", "press "],
    [3, 6, 1, "2..4", 2, "", "drill"],
]
RULES = [AllowedStations(1, 1), AllowedStations(3, "2..4"), Together(2, 3), Apart(1, 2)]
KINDS = MaxKinds("Machine", {1: "Press", 2: "Press", 3: "drill"}, 2)
LINE = Line([4, 3, 6], [(1, 2), (1, 3)], 10, rules=[*RULES, KINDS, ULine()])


def test_a_table_a_frame_and_json_give_the_same_rules(tmp_path):
    path = write_csv(tmp_path, TABLE)
    assert read(path, 10) == LINE.with_rules(RULES)
    assert read(path, 10).current_stations == {}
    assert read(path, 10, max_kinds="Machine=2", layout="U") == LINE
    assert Line.from_frame(pd.read_csv(path), 10, max_kinds={"Machine": 2}, layout="u") == LINE
    tasks = [
        {"id": 1, "time": 4, "predecessors": [], "allowed_stations": [1], "Machine": "Press"},
        {"id": 2, "time": 3, "predecessors": [1], "together_with": [3], "apart_from": [1], "Machine": "Press"},
        {"id": 3, "time": 6, "predecessors": [1], "allowed_stations": "2..4", "Machine": "drill"},
    ]
    record = {"cycle_time": 10, "layout": "u", "max_kinds": {"Machine": 2}, "tasks": tasks}
    assert read(write_csv(tmp_path, json.dumps(record), name="line.json")) == LINE


def test_the_sections_of_an_alb_file(tmp_path):
    text = (
        "<number of tasks>\n3\n<cycle time>\n10\n<task times>\n1 4\n2 3\n3 6\n<precedence relations>\n1,2\n"
        "<linked tasks>\n2,3\n<incompatible tasks>\n1,2\n<number of task attributes>\n1\n<task attribute values>\n"
        "1,1:5\n3,1:2\n<attribute bounds per station>\n1:6\n<end>\n<rand seed>\n7\n"
    )
    line = read(write_csv(tmp_path, text, name="line.alb"), max_operators=2)
    assert line.rules == (Together(2, 3), Apart(1, 2), MaxTotal("attribute 1", {1: 5, 3: 2}, 6), MaxOperators(2))


@pytest.mark.parametrize(
    ("cell", "options", "message"),
    [
        ((2, 4, "9"), {}, r"row 3 \(cell E3\): unknown task '9'"),
        ((1, 3, "first"), {}, r"row 2 \(cell D2\): task '1': unknown station 'first'"),
        ((1, 1, 4), {"max_kinds": "Tool=1"}, "--max-kinds 'Tool' does not name one of the columns"),
        ((1, 1, 4), {"max_kinds": "Machine"}, "such as Machine=2"),
        ((1, 1, 4), {"max_total": "Machine=3"}, r"cell G2.*'Press' is not a number"),
        ((1, 1, 4), {"confidence": 0.95}, "--deviation-column"),
        ((1, 1, 4), {"rebalance": True}, "needs today's stations"),
        ((1, 1, 24), {}, r"cell B2.*--max-operators 3"),
    ],
)
def test_bad_rules_name_their_place(tmp_path, cell, options, message):
    table = [list(row) for row in TABLE]
    table[cell[0]][cell[1]] = cell[2]
    with pytest.raises(InputError, match=message):
        read(write_csv(tmp_path, table), 10, **options)


def test_a_conflict_names_its_cells(tmp_path):
    table = [["Task", "Time", "Predecessors", "Fixed station"], [3, 45, "", ""], [4, 50, 3, 1]]
    conflict = solve(read(write_csv(tmp_path, table), 70)).conflict
    assert [text.rpartition("(cell ")[2] for text in conflict[:2]] == ["D3))", "C3))"]


@pytest.mark.parametrize(("suffix", "seeds"), [("csv", 120), ("json", 120), ("xlsx", 12)])
def test_what_is_saved_keeps_its_rules(tmp_path, suffix, seeds):
    for seed in range(seeds):
        line, path = ruled.spec(seed).line(), tmp_path / f"a.{suffix}"
        assert read(write_csv(tmp_path, to_csv(line))) == line
        result = solve(line, smooth=0) if seed % 2 else solve(line, operators=4, smooth=0)
        if result.status != "infeasible":
            result.save(path)
            saved, balance = read_balance(path, line), result.balance
            assert (saved.stations, saved.station_labels, saved.operators, saved.return_leg) == (
                balance.stations,
                balance.station_labels,
                balance.operators,
                balance.return_leg,
            )
            if suffix != "json":  # allowed stations that a rebalancing has closed are no longer named
                changed = set(read(path).rules) ^ set(line.rules)
                assert all(isinstance(rule, AllowedStations) and line.current_stations for rule in changed)
