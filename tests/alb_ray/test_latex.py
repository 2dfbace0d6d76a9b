import re

import pandas as pd

from alb_ray.report.latex import to_latex


def frame(columns):
    keys = {"instance": ["line_a", "line_a", "line_b"], "algorithm": ["ga", "aco", "ga"]}
    return pd.DataFrame(keys | {f"value{at}": [10_000 * row + at for row in (1, 2, 3)] for at in range(columns)})


def bodies(latex):
    return [body.splitlines() for body in re.findall(r"(?s)\\endfoot\n(.*?)\\end\{longtable\}", latex)]


def test_a_narrow_table_stays_whole():
    assert bodies(to_latex("gaps", frame(1))) == [
        [r"line\_a & ga & 10000 \\", r"line\_a & aco & 20000 \\", r"line\_b & ga & 30000 \\"]
    ]


def test_a_wide_table_goes_on_with_every_value_beside_its_keys():
    wide, found = frame(30), {}
    latex = to_latex("gaps", wide)
    assert re.findall(r"\\label\{(.*?)\}", latex)[:3] == ["tab:gaps", "tab:gaps-2", "tab:gaps-3"]
    for body in bodies(latex):
        for row in body:
            if group := re.search(r"\\textit\{(.*?)\}", row):
                instance = group[1].replace("\\", "")
                continue
            algorithm, *values = row.removesuffix(r" \\").split(" & ")
            assert len(values) <= 12
            found.setdefault((instance, algorithm), []).extend(map(int, values))
    assert [[*keys, *values] for keys, values in found.items()] == wide.to_numpy().tolist()


def test_short_times_beside_many_evaluations_are_not_rounded_to_zero():
    rows = bodies(to_latex("run_times", pd.DataFrame({"spent": [0.00012345, 15000.0]})))[0]
    assert rows == [r"0.000123 \\", r"15000 \\"]
