"""Reading people, sides, crews and set-ups; and saving their balances."""

import json
import pickle
from fractions import Fraction
from pathlib import Path

import openpyxl
import pytest
from pypdf import PdfReader

import alb_ext
from alb_ext import InputError, read, solve
from alb_ext.formats import EXAMPLES
from alb_ext.model.line import view
from alb_ext.model.staffed_families import FAMILIES
from tests.commands import alb

TASKS = "Task,Time,Predecessors,Machine\nhem,40,,lockstitch\njoin,60,hem,overlock\npress,30,join,\n"
SHAPES = {
    "grid": ("Name,lockstitch,overlock\nP1,80%,\nP2,120%,120%\n", {}),
    "turned grid": ("Skill,P1,P2\nlockstitch,0.8,1.2\noverlock,-,1.2\n", {}),
    "names last": ("lockstitch,overlock,Name\n80%,,P1\n120%,120%,P2\n", {}),
    "totals": ("Operator,Skill,Efficiency\nP1,lockstitch,0.8\nP2,lockstitch,1.2\nP2,overlock,1.2\nTotal,,3.2\n", {}),
    "levels": ("Name,lockstitch,overlock\nP1,B,\nP2,A,A\n", {"grade": ["A=120%", "B=80%"]}),
    "long": ("Operator,Skill,Efficiency\nP1,lockstitch,80%\nP2,lockstitch,120%\nP2,overlock,120%\n", {}),
    "lists": ('Operator,Skills,Efficiency\nP1,lockstitch,80%\nP2,"lockstitch, overlock",120%\n', {}),
}
TIMES = {"P1": (50, None, 30), "P2": (Fraction(100, 3), 50, 30)}
STORED = Path(__file__).parents[2] / "stored"


@pytest.fixture
def file(tmp_path):
    def write(text, name="tasks.csv"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


def times_of(line):
    return {name: person.times for name, person in view(line).people.items()}


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_of_a_skill_table_gives_the_same_times(file, shape):
    text, options = SHAPES[shape]
    assert times_of(read(file(TASKS), staff=file(text, "staff.csv"), skill_column="Machine", **options)) == TIMES


def test_what_a_level_is_worth_is_never_guessed(file):
    with pytest.raises(InputError, match="--grade"):
        read(file(TASKS), staff=file("Name,lockstitch,overlock\nP1,1,\nP2,3,4\n", "staff.csv"), skill_column="Machine")


def test_a_heading_that_is_no_task_is_named_with_its_cell(file):
    with pytest.raises(InputError, match=r"staff\.csv.*(C1|column C|column 3).*'jion'"):
        read(file(TASKS), staff=file("Name,hem,jion,press\nP1,80%,90%,100%\n", "staff.csv"))


def test_an_absent_name_must_be_one_of_the_people():
    with pytest.raises(InputError, match="'P99' is not one of the people"):
        read(EXAMPLES["example-team"], absent="P99")


@pytest.mark.parametrize("cannot", ["", "-", "x", "Inf"])
def test_times_by_person_need_no_other_time(file, cannot):
    line = read(file(f"Task,P1,P2,Predecessors\na,3,{cannot},\nb,4,5,a\n"), staff_times="P1..P2")
    assert times_of(line) == {"P1": (3, 4), "P2": (None, 5)}


def test_the_published_format_of_people(file):
    line = read(file("3\n1 Inf\n2 3\n4 5\n1 2\n2 3\n-1 -1\n", "1"))
    assert list(times_of(line).values()) == [(1, 2, 4), (None, 3, 5)]


def test_the_template_takes_people_from_its_own_sheet(tmp_path):
    alb("template", path := tmp_path / "line.xlsx")
    book = openpyxl.load_workbook(path)
    machine = [cell.value for cell in book["Tasks"][1]].index("Machine") + 1
    book["Tasks"].cell(2, machine, "first machine")
    book["Tasks"].cell(3, machine, "second machine")
    book["People"].append(["P1", 0.8, None])
    book["People"].append(["P2", None, 1.25])
    book.save(path)
    assert times_of(read(path, staff="People", skill_column="Machine")) == {
        "P1": (50, None, 30, 45),
        "P2": (None, 20, 30, 45),
    }


@pytest.mark.parametrize(
    "text", ["From,To,Time\nhem,join,5\njoin,hem,2\n", ",hem,join,press\nhem,,5,\njoin,2,,\npress,,,\n"]
)
def test_set_ups_by_pair(file, text):
    (rule,) = read(file(TASKS), setups=file(text, "setups.csv")).rules
    assert rule.times == {"hem": {"join": 5}, "join": {"hem": 2}}


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
def test_a_saved_balance_comes_back_whole(tmp_path, family, suffix):
    balance = solve(alb_ext.generate(20, 0.5, rules=family), work_limit=2).balance
    balance.save(path := tmp_path / f"balance{suffix}")
    own = alb_ext.read_balance(path, balance.line if suffix == ".json" else read(path))
    assert (own.stations, own.staff, own.shares, own.schedule) == (
        balance.stations,
        balance.staff,
        balance.shares,
        balance.schedule,
    )
    assert pickle.loads(pickle.dumps(balance)) == balance


@pytest.mark.parametrize("family", [*FAMILIES, "rules", "sewing", "mixed", "varying", "u"])
@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_no_column_of_a_saved_balance_is_taken_for_descriptions(tmp_path, family, suffix):
    line = alb_ext.generate(12, 0.5, rules=family)
    solve(line, work_limit=2).balance.save(path := tmp_path / f"balance{suffix}")
    assert read(path).descriptions == line.descriptions


@pytest.mark.parametrize(("example", "name"), [("example-team", "team"), ("example-two-sided", "schedule")])
@pytest.mark.parametrize("suffix", [".json", ".csv"])
def test_balances_of_version_3_keep_opening(example, name, suffix):
    """The schedule let a task without a tool save the change, which no longer holds."""
    shown = alb("check", example, STORED / f"balance-v3-{name}{suffix}", code=int(name == "schedule")).stdout
    assert ("task '6' and the set-up after it end at 78" if name == "schedule" else "keeps every rule") in shown


def test_check_finds_a_start_that_is_too_early(tmp_path):
    record = json.loads((STORED / "balance-v3-schedule.json").read_text())
    record["schedule"][-1]["start"] = 1
    (path := tmp_path / "edited.json").write_text(json.dumps(record))
    assert "starts at 1" in alb("check", "example-two-sided", path, code=1).stdout


def test_check_finds_a_person_who_is_absent():
    assert "'P03', who is absent" in alb("check", "example-team", "--absent", "P03", code=1).stdout


def test_each_person_has_a_sheet(tmp_path):
    result = solve(read(EXAMPLES["example-team"], share=20))
    result.save(path := tmp_path / "line.pdf")
    sheets = [page.extract_text() for page in PdfReader(path).pages[-8:]]
    for number, (name, sheet) in enumerate(zip(result.balance.staff, sheets, strict=True), 1):
        assert f"Station {number}: {name}" in sheet
        assert "Pieces of each 20" in sheet


def test_the_gantt_chart_tells_work_set_ups_and_waiting_apart(tmp_path):
    rules = [alb_ext.TwoSided({"a": "L", "b": "R", "c": "R"}), alb_ext.Setup("Tool", {"b": "x", "c": "y"}, 1)]
    line = alb_ext.Line({"a": 3, "b": 2, "c": 2}, [("a", "b"), ("b", "c")], 9, rules=rules)
    figure = solve(line).plot("gantt")
    _, work, setups, waits, _ = (
        sorted((path.vertices[:, 0].min(), path.vertices[:, 0].max()) for path in each.get_paths())
        for each in figure.axes[0].collections
    )
    assert (work, setups, waits) == ([(0, 3), (3, 5), (6, 8)], [(5, 6), (8, 9)], [(0, 3)])


def test_names_stay_text_in_the_page(tmp_path):
    solve(alb_ext.Line([1], rules=[alb_ext.Person("<b>x", [1]), alb_ext.Person("<i>y", [2])])).save(tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text()
    assert "&lt;b&gt;x" in page
    assert "<i>y" not in page


def test_alb_people_prints_json():
    record = json.loads(alb("people", "example-team", "--json").stdout)
    assert record["absences"][0]["cycle_time"] > record["as_it_is"]["cycle_time"] > record["lessons"][0]["cycle_time"]


@pytest.mark.parametrize("suffix", [".json", ".csv"])
def test_a_balance_is_not_checked_without_its_set_ups(file, tmp_path, suffix):
    tasks, setups = file(TASKS), file("From,To,Time\nhem,join,5\n", "setups.csv")
    solve(read(tasks, 200, setups=setups, multi_manned=2)).save(path := tmp_path / f"balance{suffix}")
    with pytest.raises(InputError, match="give --setups again"):
        alb_ext.read_balance(path, read(tasks, multi_manned=2))


def test_a_person_with_no_skill_is_named_beside_the_verdict(file):
    line = read(file(TASKS), staff=file(SHAPES["grid"][0] + "Night shift,,\n", "staff.csv"), skill_column="Machine")
    assert "'Night shift' can do nothing" in str(solve(line))


def test_a_task_that_fills_many_stations_is_read_back_once(tmp_path):
    result = solve(alb_ext.Line([50, 1], [(1, 2)], 7, rules=[alb_ext.Share(10)]))
    result.save(path := tmp_path / "balance.csv")
    assert alb_ext.read_balance(path, read(path)) == result.balance


def test_a_person_is_not_named_as_a_column_of_a_saved_table():
    with pytest.raises(InputError, match="cannot be named 'time'"):
        alb_ext.Person("time", [1])
