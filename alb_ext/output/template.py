"""A workbook for the user to fill in."""

from io import BytesIO
from pathlib import Path

from alb_ext.base.errors import InputError
from alb_ext.base.files import write_file
from alb_ext.base.text import shell_word

# Each column's header, whether it is needed, what it holds, and the option that uses it.
_COLUMNS = (
    ("Task", True, "A number, a code or a short name that no other task has.", ""),
    ("Description", False, "What is done. It is shown on the charts and the station sheets.", ""),
    ("Time (s)", True, "The standard time. For minutes, change the header to Time (min).", ""),
    (
        "Predecessors",
        False,
        "The tasks that must be done first, such as 3; 5. If the rows are simply in working order, leave it empty.",
        "--in-order, if it is empty",
    ),
    ("Current station", False, "Where the task is done today, to compare with, or to start from.", "--rebalance"),
    ("Allowed stations", False, "Where the task may be done, such as 3, or 2..5, or 1; 4.", ""),
    ("Together with", False, "Tasks that must be at the same station.", ""),
    ("Apart from", False, "Tasks that must be at another station.", ""),
    (
        "Machine",
        False,
        "What the task needs. Any column of kinds works alike: a side, a zone or a skill.",
        "--max-kinds Machine=2",
    ),
    (
        "Space",
        False,
        "What the task takes up. Any column that adds up works alike: parts, or ergonomic load.",
        "--max-total Space=12",
    ),
    ("Standard deviation", False, "How much the time varies, in the unit of the times.", "--confidence 0.95"),
    ("Current operator", False, "Who does the task today, by their name on the sheet People.", "--rebalance"),
    ("Side", False, "On a two-sided line: L, R, E for either, or B for both at once.", ""),
    ("Crew", False, "How many operators do the task together.", ""),
    ("Category", False, "Such as value-added, necessary or waste, to colour the chart by.", "--colour-by Category"),
)
_EXAMPLE = (
    ("1", "Cut panel", 40),
    ("2", "Drill holes", 25, "1"),
    ("3", "Sand edges", 30, "1"),
    ("4", "Varnish", 45, "2; 3"),
)
_NUMBERS = ("Time (s)", "Space", "Standard deviation")
_ADVICE = (
    "Replace the four example rows on the sheet Tasks with your own, and leave empty the columns that you do not need.",
    "Then run: alb solve {name} --cycle-time 70 --out line.pdf",
    'For product variants, add a column of times for each, and give --model "Time A=5" --model "Time B=3".',
    "For tasks longer than the cycle, give --max-operators 2. For a U-shaped line, give --layout u.",
    "For named people, fill in the sheet People: a row for each person, and a column for each machine. A cell holds "
    "that person's efficiency, such as 85%, and stays empty if they cannot work it.",
)


def write_template(path: Path) -> None:
    from xlsxwriter import Workbook

    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path}: the name must end in .xlsx")
    if path.exists():
        raise InputError(f"{path}: it exists already, and is not overwritten; choose another name")
    with Workbook(file := BytesIO(), {"in_memory": True}) as book:
        needed = book.add_format({"bold": True, "font_color": "white", "bg_color": "#2B5A8C"})
        optional = book.add_format({"bold": True, "bg_color": "#E4E7EB"})
        text = book.add_format(
            {"num_format": "@"}
        )  # or a spreadsheet turns the list 4,6 into a number, and 3-5 into a date
        wrapped = book.add_format({"text_wrap": True, "valign": "top"})
        tasks, people, guide = map(book.add_worksheet, ("Tasks", "People", "Guide"))
        people.write_row(0, 0, ("Person", "first machine", "second machine"), needed)
        people.set_column(0, 0, 24, text)
        people.set_column(1, 30, 16, book.add_format({"num_format": "0%"}))
        people.freeze_panes(1, 1)
        tasks.freeze_panes(1, 1)
        guide.write_row(0, 0, ("Column", "What it holds", "Option"), optional)
        for at, (header, is_needed, meaning, option) in enumerate(_COLUMNS):
            tasks.set_column(
                at, at, 30 if header == "Description" else len(header) + 4, None if header in _NUMBERS else text
            )
            tasks.write_string(0, at, header, needed if is_needed else optional)
            tasks.write_comment(0, at, meaning, {"x_scale": 2})
            guide.write_row(at + 1, 0, (header, f"{'Needed' if is_needed else 'Optional'}. {meaning}", option), wrapped)
        for row, cells in enumerate(_EXAMPLE, 1):
            tasks.write_row(row, 0, cells)
        for at, width in enumerate((20, 110, 28)):
            guide.set_column(at, at, width)
        for row, advice in enumerate(_ADVICE, len(_COLUMNS) + 2):
            guide.write_string(row, 1, advice.format(name=shell_word(path.name)), wrapped)
    write_file(path, file.getvalue())
