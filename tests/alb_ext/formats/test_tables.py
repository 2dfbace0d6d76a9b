import datetime
import json
import zipfile

import pandas as pd
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

from alb_ext import InputError, Line, read, solve
from tests.fuzzing import damaged, samples
from tests.kettle import ARCS, TIMES
from tests.tables import NUMBER, assert_is_kettle, rows, text_of, write_csv, write_xlsx

FOREIGN = ("Tehtävä", "Kuvaus", "Kesto", "Edeltäjät")
TOTAL = sum(TIMES.values())


def with_column(table, header, values):
    return [[*row[:3], value, *row[3:]] for row, value in zip(table, [header, *values], strict=True)]


def without(table, column):
    return [row[:column] + row[column + 1 :] for row in table]


def changed(table, row, column, value):
    table[row][column] = value
    return table


def successors(header):
    return [header, *([task, TIMES[task], " ".join(b for a, b in ARCS if a == task)] for task in TIMES)]


LAYOUTS = {
    "plain": rows(),
    "no header": rows(None),
    "foreign header": rows(FOREIGN),
    "foreign, with a word for none": rows(FOREIGN, none="ei ole"),
    "foreign, with other numbers": with_column(with_column(rows(FOREIGN), "Väki", [1] * 12), "Taso", [1, 2, 3] * 4),
    "foreign, with a title and a total": [["Linja 4", "", "2026"], [], *rows(FOREIGN), ["Yhteensä", "", TOTAL]],
    "letters": rows(name=str, join=" ".join, none="-"),
    "letters without a header": rows(None, name=str, join=";".join),
    "other case": rows(name=str, join=lambda ids: ", ".join(ids).lower(), none="None"),
    "codes": rows(name=lambda t: f"OP-{NUMBER[t]:02}", join=" / ".join, none="n/a"),
    "words": without(rows(name=lambda t: f"do step {t}, gently", join="; ".join, none="—"), 1),
    "from zero": rows(name=lambda t: NUMBER[t] - 1),
    "zero for none": rows(none=0),
    "brackets": rows(name=str, join=repr, none="[]"),
    "row order": without(rows(), 0),
    "row order, with a total": [*without(rows(), 0), ["Total", TOTAL]],
    "successors": successors(["Task", "Time", "Followers"]),
    "foreign successors": successors(["Tehtävä", "Kesto", "Seuraajat"]),
    "lists turned into numbers": rows(join=".".join),
    "lists over columns": [rows()[0], *([*row[:3], *row[3].split(",")] for row in rows(None))],
    "title, gaps and notes": [
        ["Kettle"],
        ["Shift", 450],
        *[[]] * 40,
        *(["", *r] for r in rows()),
        [],
        ["Note: timed in May"],
    ],
    "headings and subtotals": [*rows()[:4], ["", "Subtotal", 91], ["", "BODY"], *rows()[4:], ["", "", TOTAL]],
    "repeated header": [*rows()[:7], *rows()[:1], *rows()[7:]],
    "mm:ss": rows(time=lambda t: f"00:{t}"),
    "units in cells": rows(time=lambda t: f"{t} s"),
    "decimal commas": rows(time=lambda t: f"{t},0"),
    "cycle time as the task time": rows(("Step", "Element", "Cycle time (s)", "After")),
    "facts above, and no header": [["Product", "Kettle"], ["Demand", 400], [], *rows(None)],
    "a count of predecessors": with_column(rows(), "Number of predecessors", [0, 1, 1, 0, 1, 2, 1, 2, 0, 2, 1, 1]),
    "arcs below": [*without(rows(name=str), 3), [], ["From", "To"], *ARCS],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(tmp_path, layout):
    for separator in ",;\t|":
        assert_is_kettle(read(write_csv(tmp_path, LAYOUTS[layout], separator)))
    assert_is_kettle(read(write_xlsx(tmp_path, {"Notes": [["Read me"]], "Line": LAYOUTS[layout]})))


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        (("Nr.", "Tätigkeit", "Dauer [min]", "Vorgänger"), "cp1252"), (("İş", "Açıklama", "Süre", "Öncül"), "cp1254"),
        (("작업", "설명", "시간", "선행작업"), "cp949"), (("番号", "作業名", "時間", "先行作業"), "cp932"),
        (("Номер", "Описание", "Время", "Предшественники"), "cp1251"), (("编号", "名称", "工时", "紧前作业"), "gbk"),
        (FOREIGN, "utf-16"), (FOREIGN, "utf-16-be"), (FOREIGN, "utf-8-sig"), (FOREIGN, "utf-32"),
    ],
)  # fmt: skip
def test_encodings(tmp_path, header, encoding):
    line = read(write_csv(tmp_path, rows(header), ";", encoding))
    assert_is_kettle(line)
    assert all(name in line.notes[1] for name in header)


def test_spaces_as_separators(tmp_path):
    assert_is_kettle(read(write_csv(tmp_path, "\n".join("{:<6}{:<15}{:<6}{}".format(*row) for row in rows()))))
    assert_is_kettle(read(write_csv(tmp_path, "\n".join(" ".join(map(str, row)) for row in without(rows(), 1)))))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (changed(rows(name=str), 2, 3, "A,H"), r"cell D\d.*loop: B -> C -> [FG] -> H -> B"),
        (changed(rows(), 7, 3, "3,7"), "cell D8.*'7' is its own"),
        (changed(rows(), 8, 3, "6,77"), "cell D9.*unknown task '77'"),
        (changed(rows(), 1, 0, "about 1"), "cell A2.*no task has the id '1'; should 'about 1' be that"),
        (changed(rows(), 3, 0, "tbd"), "cell A4.*no task has the id '3'; should 'tbd' be that"),
        (changed(rows(name=str), 2, 0, "B (old)"), "cell A3.*no task has the id 'B'"),
        (changed(rows(), 12, 0, 11), "cell A13.*'11' is repeated"),
        (changed(rows(name=str), 5, 2, ""), "cell C6.*'E': the time is missing"),
        (changed(rows(name=str), 12, 2, "soon"), "cell C13.*'soon' is not a number"),
        (changed(rows(), 11, 2, 95), "cell C12.*'11' takes 95"),
        (changed(rows(), 12, 0, ""), "cell A13.*no id"),
        (changed(changed(rows(), 3, 2, -1), 9, 2, "?"), "(?s)cell C4.*negative.*cell C10"),
        (changed(rows(), 11, 3, "9.1"), "cell D12.*9,1 or 9,10"),
        (changed(rows(), 6, 3, "3-5"), "cell D7.*range"),
        (changed(rows(), 3, 2, "1,026"), "cell C4.*--decimal"),
        (with_column(rows(), "time model Y", TIMES.values()), "'time' .C. or 'time model Y' .D.*--time-column"),
        (with_column(rows(FOREIGN), "Hinta", range(40, 5, -3)), "--time-column"),
        (with_column(rows(), "successors", ["5"] + [""] * 11), "disagree"),
        (
            [
                rows(FOREIGN, name=lambda t: f"do {t.lower() * 3}")[at]
                for at in (0, 8, 1, 10, 3, 6, 2, 12, 5, 4, 11, 7, 9)
            ],
            "--successor-column",
        ),
        (text_of(rows()).replace("Fit plate", "Fit, plate"), "row 3.*'plate' is not a number"),
        (text_of(rows()).replace("44,1", "44,1,,x"), "row 3.*more cells"),
        (text_of(rows(join=";".join)).replace("Fit plate", '"Fit plate'), "row 3.*quotation"),
        ("just some words\nand more", "no table"),
    ],
)
def test_faults_and_doubts_are_named(tmp_path, table, message):
    with pytest.raises(InputError, match=f"line.csv.*{message}" if "(?s)" not in message else message):
        read(write_csv(tmp_path, table), 90)


def test_options_settle_doubts(tmp_path):
    path = write_csv(tmp_path, with_column(rows(time=lambda t: f"{t},000"), "time 2", [1] * 12))
    for column in ("time", "C", 3):
        assert_is_kettle(read(path, time_column=column, decimal="comma"))
    assert_is_kettle(read(path, time_column="time", decimal="point"), scale=0.001)
    assert read(path, time_column="time 2", predecessor_column="none").arc_count == 0
    with pytest.raises(InputError, match="does not name one of the columns"):
        read(path, time_column="speed")


def test_workbooks(tmp_path):
    clock = rows(time=lambda t: datetime.time(0, 0, t), join=lambda ids: float(".".join(ids)))
    deviation = with_column(clock, "StandardDeviation", [datetime.time(0, 0, 2)] * 12)
    assert_is_kettle(read(write_xlsx(tmp_path, {"A": deviation, "Old": rows()}, hidden=["Old"])))
    path = write_xlsx(tmp_path, {"Line 1": rows()[:5], "Line 2": rows()})
    assert_is_kettle(read(path, sheet="line 2"))
    with pytest.raises(InputError, match=r"'Line 1' and 'Line 2'.*--sheet"):
        read(path)

    def error_at(cell):
        return lambda book: book.worksheets()[0].write_formula(cell, "=1/0", None, "#DIV/0!")

    assert_is_kettle(read(write_xlsx(tmp_path, {"A": rows()}, extra=error_at("H3"))))
    with pytest.raises(InputError, match=r"cell D4.*an error"):
        read(write_xlsx(tmp_path, {"A": rows()}, extra=error_at("D4")))


def test_xls_and_ods(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("A")
    for at, row in enumerate(rows()):
        for column, value in enumerate(row):
            sheet.write(at, column, value)
    book.save(tmp_path / "line.xls")
    pd.DataFrame(rows(None), columns=FOREIGN).to_excel(tmp_path / "line.ods", index=False)
    assert_is_kettle(read(tmp_path / "line.xls"))
    assert_is_kettle(read(tmp_path / "line.ods"))


def test_an_error_value_in_xls_or_ods_is_not_taken_for_an_empty_cell(tmp_path):
    table = [[], [], ["task", "time", "", "", "predecessors"], ["A", 1], ["B", 2, "", "", "A"], ["C", 3]]
    book = xlwt.Workbook()
    sheet = book.add_sheet("S")
    for at, row in enumerate(table):
        for column, value in enumerate(row):
            sheet.write(at, column, value)
    sheet.row(5).set_cell_error(4, "#REF!")
    book.save(tmp_path / "line.xls")

    def ods_row(values, more=""):
        cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
        gap = '<table:table-cell table:number-columns-repeated="2"/>'
        cells = [*map(cell.format, values[:2]), gap, more or cell.format(values[-1])]
        return f"<table:table-row>{''.join(cells)}</table:table-row>"

    error = '<table:table-cell office:value-type="string" office:string-value="" calcext:value-type="error"/>'
    spaces = " ".join(f'xmlns:{name}="{name}"' for name in ("office", "table", "text", "calcext"))
    with zipfile.ZipFile(tmp_path / "line.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}><office:spreadsheet><table:table table:name="S">'
            '<table:table-row table:number-rows-repeated="2"><table:table-cell/></table:table-row>'
            f"{ods_row(table[2])}{ods_row(['A', 1, ''])}{ods_row(table[4])}{ods_row(table[5], error)}"
            "</table:table></office:spreadsheet></office:document-content>",
        )
    for name in ("line.xls", "line.ods"):
        with pytest.raises(InputError, match=r"cell E6.*an error"):
            read(tmp_path / name)


@pytest.mark.parametrize(
    ("header", "turned"),
    [(["From", "To"], False), (["task", "predecessor"], True), (["Ennen", "Jälkeen"], False), (None, False)],
)
@pytest.mark.parametrize("name", [str, NUMBER.get])
def test_arcs_on_a_second_sheet_or_in_a_second_file(tmp_path, header, turned, name):
    times, arcs = without(rows(name=name), 3), [list(map(name, arc[::-1] if turned else arc)) for arc in ARCS]
    arcs = [header, *arcs] if header else arcs
    assert_is_kettle(read(write_xlsx(tmp_path, {"links": arcs, "times": times})))
    assert_is_kettle(read(write_csv(tmp_path, times), arcs=write_csv(tmp_path, arcs, name="arcs.csv")))


BEFORE = {task: [a for a, b in ARCS if b == task] for task in TIMES}


@pytest.mark.parametrize(
    "value",
    [
        {"title": "x", "tasks": [{"name": t, "time": TIMES[t], "predecessors": BEFORE[t]} for t in TIMES]},
        {
            "line": {
                "tasks": [{"id": t, "duration": TIMES[t]} for t in TIMES],
                "edges": [{"from": a, "to": b} for a, b in ARCS],
            }
        },
        {"times": TIMES, "precedence": ARCS, "cycle_time": 90},
        {"times": TIMES, "predecessors": BEFORE},
        {"times": list(TIMES.values()), "arcs": [[NUMBER[a], NUMBER[b]] for a, b in ARCS]},
        {task: {"time": TIMES[task], "after": BEFORE[task]} for task in TIMES},
        {"task": list(TIMES), "time": list(TIMES.values()), "predecessors": list(BEFORE.values())},
        rows(),
    ],
)
def test_json(tmp_path, value):
    line = read(write_csv(tmp_path, json.dumps(value)))
    assert_is_kettle(line)
    assert line.cycle_time == (90 if "cycle_time" in value else None)


def test_data_frames(tmp_path):
    frame = pd.read_csv(write_csv(tmp_path, rows(join=".".join)))
    assert_is_kettle(Line.from_frame(frame, 90))
    assert_is_kettle(Line.from_frame(frame.set_index("task")))
    assert_is_kettle(Line.from_frame(pd.DataFrame({"time": pd.to_timedelta(pd.Series(TIMES), "s"), "preds": BEFORE})))
    assert_is_kettle(Line.from_frame(pd.DataFrame(rows(None))))


def test_the_cycle_time(tmp_path):
    unnamed, minutes = (
        write_csv(tmp_path, rows(), name="a.csv"),
        rows(("id", "name", "min", "pred"), time=lambda t: t / 60),
    )
    assert read(unnamed, demand=400, available="7.5h", time_unit="s").cycle_time == 67.5
    assert read(write_csv(tmp_path, minutes), demand="400", available="7h 30min").cycle_time == 1.125
    assert (
        read(write_csv(tmp_path, [["Takt time (s)", 90], *minutes])).cycle_time
        == read(tmp_path / "line.csv", "1:30").cycle_time
        == 1.5
    )
    assert read(unnamed, "1h", time_unit="min").cycle_time == 60
    with pytest.raises(InputError, match="--time-unit"):
        read(unnamed, demand=2, available="8h")


@pytest.mark.parametrize(
    ("content", "limit"),
    [
        (lambda: "a" * 20_000_001, "bytes"), (lambda: "1,2\n" * 100_001, "rows"), (lambda: "1," * 1001, "columns"),
        (lambda: "[" * 100_000, "nesting"), (lambda: "[" * 30 + "]" * 30, "nesting"),
        (lambda: "task,time\n" + "".join(f"{n},1\n" for n in range(20_001)), "tasks"),
    ],
)  # fmt: skip
def test_limits(tmp_path, content, limit):
    with pytest.raises(InputError, match=f"more than .* {limit}, which is the limit"):
        read(write_csv(tmp_path, content()))


def test_workbooks_that_would_fill_the_memory(tmp_path):
    with pytest.raises(InputError, match="limit"):
        read(write_xlsx(tmp_path, {"A": rows()}, extra=lambda book: book.worksheets()[0].write("XFD1048576", 1)))
    with zipfile.ZipFile(tmp_path / "line.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(65_000_000))
    with pytest.raises(InputError, match="unpacked"):
        read(tmp_path / "line.xlsx")


@pytest.mark.parametrize("kind", ["csv", "json", "alb", "in2", "xlsx"])
def test_damaged_files_give_a_line_or_a_message(tmp_path, kind):
    sample = samples(tmp_path)[kind]

    @settings(max_examples=15 if kind == "xlsx" else 200)
    @given(st.randoms(use_true_random=False))
    def check(random):
        (tmp_path / "damaged").write_bytes(damaged(sample, random))
        try:
            assert len(read(tmp_path / "damaged", 1000))
        except InputError as error:
            assert "damaged" in str(error)

    check()


@pytest.mark.parametrize("folder", ["inputs", "sheets"])
def test_the_reference_files(shared, folder, monkeypatch):
    monkeypatch.chdir(shared / folder)
    for case in json.loads((shared / folder / "expected.json").read_text()):
        words = [
            word for each in case.get("options", []) for word in ([each, True] if each == "--in-order" else [each])
        ]
        options = {flag[2:].replace("-", "_"): value for flag, value in zip(words[::2], words[1::2], strict=True)}
        try:
            line = read(case["file"], case["cycle_time"], **options)
        except InputError as error:
            assert case.get("may_refuse") or all(name in str(error) for name in case["error_names"]), error
            continue
        balance = solve(line).balance
        found = [len(line), line.arc_count, pytest.approx(line.total_time), balance.station_count]
        assert found == [case[key] for key in ("tasks", "arcs", "total_time", "stations")]
        assert all(name in " ".join(line.notes) for name in case.get("note_names", []))
        at = {
            task: label for label, tasks in zip(balance.station_labels, balance.stations, strict=True) for task in tasks
        }
        assert case.get("at", {}).items() <= at.items()
        assert all(at[one] != at[other] for one, other in case.get("apart", []))


@pytest.mark.parametrize("header", ["Vorgang", "Vorgangsnummer"])
def test_the_german_for_a_task_is_not_taken_for_its_predecessor(tmp_path, header):
    (path := tmp_path / "line.csv").write_text(f"{header};Zeit;Vorgänger\n10;5;\n20;7;10\n30;4;10\n", encoding="utf-8")
    assert sorted(read(path).precedence) == [("10", "20"), ("10", "30")]
