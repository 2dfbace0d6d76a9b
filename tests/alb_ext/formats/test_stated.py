"""What a file states is used with no option, and real doubt stops the reading."""

from collections import Counter

import pytest

from alb_app.editor.sheets import Upload, read_upload
from alb_ext import InputError, read, solve
from alb_ext.base.faults import as_fault
from alb_ext.formats.line_table import to_csv
from tests.ordinary_files import outcomes
from tests.tables import write_csv, write_xlsx

HEAD = "Task,Time (s),Predecessors"
LINE = f"{HEAD},Machine\nglue,40,,press\nnail,60,glue,gun\nwax,30,nail,press\n"


def with_column(header, first, second, time="Time (s)"):
    return f"Task,{time},Predecessors,{header}\nglue,30,,{first}\nnail,20,glue,{second}\n"


def readings(path, **options):
    """The stop's words, and the line that each option it suggests gives."""
    with pytest.raises(InputError) as caught:
        read(path, **options)
    remedies = [remedy for problem in caught.value.problems for remedy in as_fault(problem).remedies]
    return str(caught.value), [read(path, **options | remedy.options) for remedy in remedies]


def as_the_editor_keeps_it(path, folder):
    found = read_upload(Upload.at(path))
    (folder / "kept.alb.json").write_text(found["project"].model_dump_json())
    return read(folder / "kept.alb.json")


STATED = {
    "rating": (with_column("Rating", "120%", "90%", "Observed time (s)"), [36, 18], {"rating_column": "none"}),
    "allowance": (with_column("Allowance %", 10, 20), [33, 24], {"allowance_column": "none"}),
    "allowance in seconds": (with_column("Allowance (s)", 4, 1), [34, 21], {"allowance_column": "none"}),
    "frequency": (with_column("Frequency", 2, "1/4"), [60, 5], {"frequency_column": "none"}),
    "efficiency": ("Efficiency:,50%\n\n" + with_column("Note", "", ""), [60, 40], {"efficiency": "none"}),
    "common allowance": ("Allowance,10%\n\n" + with_column("Note", "", ""), [33, 22], {"allowance": "none"}),
}


@pytest.mark.parametrize(("text", "times", "off"), STATED.values(), ids=STATED)
def test_what_shapes_a_time_is_used_once_and_can_be_turned_off(tmp_path, text, times, off):
    line = read(path := write_csv(tmp_path, text), 100)
    assert list(line.times.values()) == times
    assert f"--{next(iter(off)).replace('_', '-')} none" in str(solve(line)).partition("Proven")[2]
    assert list(read(path, **off).times.values()) == [30, 20]
    assert as_the_editor_keeps_it(path, tmp_path).times == line.times
    assert read(write_csv(tmp_path, to_csv(line), name="saved.csv")).times == line.times


@pytest.mark.parametrize(("time", "expected"), [("SMV", 30), ("Standard time", 30), ("Normal time", 33)])
def test_a_time_that_has_its_rating_gets_no_second_one(tmp_path, time, expected):
    assert (
        read(write_csv(tmp_path, with_column("Rating,Allowance", "120,10%", "90,10%", time))).times["glue"] == expected
    )


@pytest.mark.parametrize(
    ("header", "first", "second", "stations", "operators"),
    [
        ("Crew", 1, 3, 1, 3),
        ("Crew size (persons)", 1, 3, 1, 3),
        ("Operation side", "L", "R", 1, 2),
        ("Side", "LH", "RH", 1, 2),
        ("Not in same station as", "nail", "", 2, 2),
        ("Conflicts with", "", "glue", 2, 2),
        ("Must be at station", 1, 2, 2, 2),
    ],
)
def test_a_rule_is_used_by_its_header(tmp_path, header, first, second, stations, operators):
    line = read(path := write_csv(tmp_path, with_column(header, first, second)), 60)
    balance = solve(line).balance
    assert (balance.station_count, balance.operator_count) == (stations, operators)
    assert as_the_editor_keeps_it(path, tmp_path).rules == line.rules


def test_a_column_of_tasks_under_an_unknown_header_stops(tmp_path):
    words, lines = readings(write_csv(tmp_path, with_column("Watch out for", "nail", "")), cycle_time=60)
    assert "'Watch out for' (D) names other tasks" in words
    assert [(len(line.rules), solve(line).balance.station_count) for line in lines] == [(1, 1), (1, 2), (0, 1)]


@pytest.mark.parametrize(
    ("text", "cause", "totals"),
    [
        (with_column("Not at station", 1, ""), "forbids stations", [50]),
        (with_column("Curing", 90, "") + "wax,5,nail,\n", "holds up its station", [55, 145, 55]),
        (with_column("Qty", 2, 1), "may have the frequency in it", [80, 50]),
        (with_column("Workers", 1, 2), "may be the crew", [50, 50]),
        ("Efficiency,50%\n\n" + with_column("Station", 1, 2), "the result of today's balance", [100, 50]),
        ("Operation,Time\ncut,4\nsew,5\n", "no precedence", [9, 9]),
        (f"{HEAD}\nALL,50,\na,5,\nb,10,a\nc,15,b\nd,20,c\n", "sum of all the others", [50, 100]),
        (f"Style,{HEAD}\nCap,a,5,\nCap,b,6,a\nBag,c,7,\nBag,d,8,c\n", "several products", [11, 15, 26]),
        (f"{HEAD}\n1,5,\n2,6,1\n3,,\n", "the time is missing", [11]),
    ],
)
def test_doubt_stops_and_each_option_gives_its_reading(tmp_path, text, cause, totals):
    words, lines = readings(write_csv(tmp_path, text))
    assert cause in words
    assert [line.total_time for line in lines] == totals


def test_a_unit_is_not_taken_from_what_fits(tmp_path):
    _, lines = readings(
        write_csv(tmp_path, "Task,Time,Predecessors\na,0.5,\nb,1.5,a\n"), cycle_time="80s", max_operators=2
    )
    assert [line.time_unit for line in lines] == ["s", "min"]


@pytest.mark.parametrize(("header", "cycle"), [("Time (cmin)", 300), ("Time (1/100 min)", 300), ("TMU", 5000)])
def test_the_units_of_time_study(tmp_path, header, cycle):
    assert read(write_csv(tmp_path, with_column("Note", "", "", header)), "3min").cycle_time == cycle


@pytest.mark.parametrize(
    ("text", "times", "arcs"),
    [
        ("Seq,Operation,Time\n2,sew,5\n1,cut,4\n2,hem,6\n", [5, 4, 6], {("cut", "sew"), ("cut", "hem")}),
        ("Task,Pieces per hour,Predecessors\na,120,\nb,60,a\n", [30, 60], {("a", "b")}),
        ("Task,Time (h),Predecessors\na,0:01,\nb,1:00,a\n", [60, 3600], {("a", "b")}),
        ('Task\tTime\tPredecessors\na\t4\t\nb\t5\ta\nc\t"\t"\n', [4, 5, 5], {("a", "b"), ("a", "c")}),
        ("Task,Time,Unit,Predecessors\na,2,min,\nb,30,s,a\n", [120, 30], {("a", "b")}),
        ("Task,Obs 1,Obs 2,Predecessors\na,4,6,\nb,7,9,a\n", [5, 8], {("a", "b")}),
    ],
)
def test_ordinary_tables_need_no_option(tmp_path, text, times, arcs):
    line = read(write_csv(tmp_path, text))
    assert (list(line.times.values()), set(line.precedence)) == (times, arcs)


def test_a_time_study_with_a_row_for_each_cycle(tmp_path):
    line = read(write_csv(tmp_path, "Cycle,pick,fit,pack\n1,4,10,7\n2,6,12,9\n"), in_order=True)
    assert line.times == {"pick": 5, "fit": 11, "pack": 8}


@pytest.mark.parametrize("slip", ["125", "1.25"])
def test_a_slip_among_timings_is_named(tmp_path, slip):
    with pytest.raises(InputError, match=f"cell C2.*the timing {slip} is far"):
        read(write_csv(tmp_path, f"Task,Obs 1,Obs 2,Obs 3\nfit,12,{slip},13\nbox,5,5,6\n"), in_order=True)


def test_the_stations_of_an_alb_file_are_its_question(tmp_path):
    text = "<number of tasks>\n3\n<number of stations>\n2\n<task times>\n1 4\n2 5\n3 6\n<precedence relations>\n<end>\n"
    assert solve(read(write_csv(tmp_path, text))).balance.cycle_time == 9
    assert solve(read(write_csv(tmp_path, text), 6)).balance.station_count == 3


def paces(tmp_path, team, **options):
    line = read(write_csv(tmp_path, LINE), staff=write_csv(tmp_path, team, name="team.csv"), **options)
    return {each.name: (dict(each.efficiencies or each.times), each.present) for each in line.people}


@pytest.mark.parametrize(
    ("team", "expected"),
    [
        ("Name,Skills,Age\nP1,gun,52\n", {"P1": ({"gun": 1}, True)}),
        ("Task,P1 (s),P2 (min)\nglue,31,1\n", {"P1": ({"glue": 31}, True), "P2": ({"glue": 60}, True)}),
        ("Name,Leave,Task\nP1,yes,glue\n", {"P1": ({"glue": 1}, False)}),
        ("Name,glue,Remarks\nP1,x,absent\n", {"P1": ({"glue": 1}, False)}),
        ("Operator(s),glue\nP1,50\n", {"P1": ({"glue": 0.5}, True)}),
        ("Name,Pace\nP1,50%\n", {"P1": ({"glue": 0.5, "nail": 0.5, "wax": 0.5}, True)}),
        ("Name,Task,Time (s)\nP1,glue,56\n", {"P1": ({"glue": 56}, True)}),
        ("Name,Present,gun\nP1,no,50%\nP2,yes,50%\n", {"P1": ({"gun": 0.5}, False), "P2": ({"gun": 0.5}, True)}),
        ("Name,Efficiency,glue,nail\nP1,50%,x,\n", {"P1": ({"glue": 0.5}, True)}),
        ("Name,Operations,\n,glue,nail\nSum Yee,50%,\nSMV,40,60\n", {"Sum Yee": ({"glue": 0.5}, True)}),
        ("ID,Name,Task\nW1,P,glue\nW2,P,wax\n", {"P (W1)": ({"glue": 1}, True), "P (W2)": ({"wax": 1}, True)}),
    ],
)
def test_the_columns_of_a_roster_go_by_their_headers(tmp_path, team, expected):
    options = {"skill_column": "Machine"} if "Age" in team else {}
    assert paces(tmp_path, team, **options) == expected


def test_a_misspelt_skill_stops(tmp_path):
    with pytest.raises(InputError, match=r"'presss'.*close to 'press'"):
        paces(tmp_path, "Name,Skill\nP1,presss\nP2,gun\nP3,oven\n", skill_column="Machine")


def test_a_time_of_zero_beside_a_real_one_is_cannot(tmp_path):
    line = read(write_csv(tmp_path, "Task,P1,P2\na,4,0\nb,0,0\n"), staff_times="P1..P2", in_order=True)
    assert [dict(person.times) for person in line.people] == [{"a": 4, "b": 0}, {"b": 0}]


def test_half_a_matrix_of_set_ups_stops(tmp_path):
    half = write_csv(tmp_path, ",glue,nail,wax\nglue,0,5,5\nnail,,0,5\nwax,,,0\n", name="half.csv")
    with pytest.raises(InputError, match="half of the matrix is empty"):
        read(write_csv(tmp_path, LINE), setups=half)


def test_sheets_of_people_and_set_ups_are_used_by_their_names(tmp_path):
    tasks = [line.split(",") for line in LINE.splitlines()]
    people, setups = (
        [["Name", "press", "gun"], ["P1", "x", "x"]],
        [["Times in min"], ["From", "To", "Time"], ["glue", "nail", 0.5]],
    )
    for name, table, option in (("People", people, "staff"), ("Set-ups", setups, "setups")):
        line = read(path := write_xlsx(tmp_path, {"Line": tasks, name: table}))
        assert line.rules and not read(path, **{option: "none"}).rules
        assert as_the_editor_keeps_it(path, tmp_path).rules == line.rules
    assert line.rules[0].times == {"glue": {"nail": 30}}


def test_a_sheet_for_each_model(tmp_path):
    head = HEAD.split(",")
    small, large = [head, ["a", 10], ["b", 20, "a"]], [head, ["a", 30], ["b", 20], ["c", 40, "b"]]
    _, (_, _, mixed) = readings(write_xlsx(tmp_path, {"Small": small, "Large": large}))
    assert (mixed.times, set(mixed.precedence)) == ({"a": 20, "b": 20, "c": 20}, {("a", "b"), ("b", "c")})
    path = write_xlsx(tmp_path, {"Model S": [["Demand", 300], [], *small], "Model L": [["Demand", 100], [], *large]})
    assert read(path).times == as_the_editor_keeps_it(path, tmp_path).times == {"a": 15, "b": 20, "c": 10}


def test_no_ordinary_file_is_misread():
    found = Counter(outcomes(range(600), workbook_share=0.04).values())
    assert found["misread"] == 0
    assert found["read"] >= 540
