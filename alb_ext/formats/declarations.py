"""The options that say how a file is read. Those that make a rule are declared beside that rule."""

from alb_ext.base.options import Option, Takes
from alb_ext.model.rules import RULES

TIME_OPTIONS = ("model", "time_column", "observations", "station_times")  # each names the columns of times
TIME_SHAPING_OPTIONS = (
    *TIME_OPTIONS[1:],
    "rating_column",
    "allowance_column",
    "frequency_column",
    "allowance",
    "decimal",
)
_COLUMN = "A header, a letter or a number."

PACE_OPTIONS = (
    Option("demand", Takes.TEXT, label="Units to make", help="Units to make in the time available."),
    Option(
        "available",
        Takes.TEXT,
        label="In so much time",
        help="The time available, such as 7.5h or 450min.",
        example="7.5h",
    ),
    Option(
        "efficiency",
        Takes.TEXT,
        label="Line efficiency",
        help="The share of standard pace that the line reaches, such as 60%. Times are divided by it. Or none.",
        example="60%",
        is_saved=True,
    ),
    Option(
        "time_unit",
        Takes.CHOICE,
        label="Unit of time",
        help="Of the task times, if the file does not say: ms, s, min, h, cmin or tmu.",
        choices=("ms", "s", "min", "h", "cmin", "tmu"),
    ),
)

# These find the table and its precedence. Once a table is in the editor, they have done their work.
FINDING_OPTIONS = (
    Option("sheet", Takes.TEXT, label="Sheet", help="The sheet with the tasks.", needs_table=True),
    Option(
        "rows",
        Takes.TEXT,
        label="Rows that are tasks",
        help="The rows that are tasks, such as 2..40.",
        example="2..40",
        needs_table=True,
    ),
    Option("arcs", Takes.FILE, label="File of arcs", help="A second file, with the precedence.", needs_table=True),
    Option(
        "in_order",
        Takes.SWITCH,
        label="Rows are in working order",
        help="The rows are in working order, which is the precedence.",
        needs_table=True,
    ),
    Option(
        "matrix",
        Takes.CHOICE,
        label="In a matrix",
        help="For a precedence matrix: row-first or column-first.",
        choices=("row-first", "column-first"),
        needs_table=True,
    ),
    Option(
        "ignore_column",
        Takes.COLUMNS,
        label="Columns to leave out",
        help="Columns such as F or F..H, which are not used whatever their headers say.",
        use="nothing",
    ),
    Option("encoding", Takes.TEXT, label="Encoding", help="Of a text file, such as cp1254.", example="cp1254"),
    Option("successor_column", Takes.COLUMN, label="Successors", help=_COLUMN, use="successors", may_be_none=True),
    Option(
        "station_times",
        Takes.COLUMNS,
        label="Time under its station",
        help="Columns such as D..H, where each time stands under its station.",
        use="times by station",
    ),
)

TABLE_OPTIONS = (
    Option(
        "id_column",
        Takes.COLUMN,
        label="Task id",
        help=f"{_COLUMN} Or none, to number the rows.",
        use="ids",
        may_be_none=True,
    ),
    Option("description_column", Takes.COLUMN, label="Description", help=_COLUMN, use="descriptions", may_be_none=True),
    Option("time_column", Takes.COLUMN, label="Time", help=f"{_COLUMN} C+D adds columns.", use="times"),
    Option(
        "predecessor_column",
        Takes.COLUMN,
        label="Predecessors",
        help=f"{_COLUMN} Or none, for no precedence.",
        use="predecessors",
        may_be_none=True,
    ),
    Option(
        "station_column",
        Takes.COLUMN,
        label="Today's station",
        help=f"{_COLUMN} It says where each task is done today.",
        use="current stations",
        may_be_none=True,
    ),
    Option(
        "observations",
        Takes.COLUMNS,
        label="Repeated timing",
        help="Columns of repeated timings, such as D..H. Their mean is the time.",
        use="observations",
    ),
    Option(
        "model",
        Takes.NUMBER_BY_COLUMN,
        label="A model's time",
        help="A model's times, and its share of the mix.",
        metavar="COLUMN=SHARE",
        example="'Time A=5'",
        is_saved=True,
        use="models' times",
        first_number="1",
        number_label="Share of {}",
    ),
    Option(
        "rating_column",
        Takes.COLUMN,
        label="Rating",
        help="Multiplies the time: 110%, 110 or 1.1. Or none.",
        use="the rating",
        may_be_none=True,
    ),
    Option(
        "allowance_column",
        Takes.COLUMN,
        label="Allowance",
        help="Adds a share to the time: 15%, 15 or 0.15; or a time, if its header has a unit. Or none.",
        may_be_none=True,
        use="the allowance",
    ),
    Option(
        "frequency_column",
        Takes.COLUMN,
        label="Frequency",
        help="How often a task is done for each unit. Or none.",
        may_be_none=True,
        use="the frequency",
    ),
    Option(
        "allowance",
        Takes.TEXT,
        label="Allowance on every task",
        help="The same share for every task, such as 15%. Or none.",
        example="15%",
        needs_table=True,
    ),
    Option(
        "decimal",
        Takes.CHOICE,
        label="Decimal mark",
        help="The decimal mark: point or comma.",
        choices=("point", "comma"),
        needs_table=True,
    ),
    Option(
        "colour_by",
        Takes.COLUMN,
        label="Colour",
        help="Colour the chart by this column.",
        metavar="COLUMN",
        aliases=("color_by",),
        use="colours",
    ),
)


def rule_options() -> list[Option]:
    return list(dict.fromkeys(option for rule_class in RULES.values() for option in rule_class._options))


def declared_options() -> dict[str, Option]:
    """By name, in the order in which the command lists them."""
    return {option.name: option for option in (*PACE_OPTIONS, *FINDING_OPTIONS, *TABLE_OPTIONS, *rule_options())}


def saved_option_names() -> list[str]:
    """Those that make rules. A balance is saved with them, and JSON and designs may hold them."""
    return [name for name, option in declared_options().items() if option.is_saved]
