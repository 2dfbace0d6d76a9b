"""What hangs at the station. Scripts are tested by drawing the page, since its text can be right and its look wrong."""

from datetime import date

import numpy as np
import pypdfium2
import pytest
from PIL import Image
from pypdf import PdfReader

import alb_ext as alb
from alb_ext.output import fonts
from tests.commands import alb as run

# A narrow letter and a wide one, which a reader of the script meets in that order.
RIGHT_TO_LEFT = {"Hebrew": "ו ש", "Arabic": "ا ع"}
# Letters that join into one shape, which is narrower than they are side by side.
JOINED = {"Arabic": ("سسسس", "س\u200cس\u200cس\u200cس"), "Devanagari": ("क्षक्ष", "कषकष"), "Bengali": ("ক্ষক্ষ", "কষকষ")}


def sheets(balance, folder):
    balance.save(path := folder / "line.pdf")
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages[-balance.station_count :]]


def ink_of(text, suffix, folder):
    """The columns of pixels that the text darkens: on a station's sheet, or on the chart's one bar."""

    def sheet(words):
        alb.solve(alb.Line({"a": 1}, [], 1, descriptions={"a": words})).save(path := folder / "line.pdf")
        return np.asarray(list(pypdfium2.PdfDocument(path.read_bytes()))[-1].render(2).to_pil().convert("L")) < 128

    if suffix == "pdf":
        dark, other = sheet(text), sheet("\u00a0" * 8 + "_" * 5)
        rows = np.flatnonzero((dark & ~other)[:, 150:900].any(axis=1))
        return dark[rows[0] : rows[0] + 36, 150:900].any(axis=0)
    line = alb.Line({text: 1}, [], 1)
    alb.solve(line).save(path := folder / "line.png")
    dark = np.asarray(Image.open(path).convert("L")) < 110
    middle = dark[int(0.3 * len(dark)) : int(0.7 * len(dark)), dark.shape[1] // 4 : 3 * dark.shape[1] // 4]
    first_row = np.flatnonzero(middle.any(axis=1))[0]
    return middle[first_row : first_row + 17].any(axis=0)


def widths_of_letters(ink):
    edges = np.flatnonzero(np.diff(np.concatenate([[0], ink, [0]])))
    return (edges[1::2] - edges[::2]).tolist()


def width(ink):
    return np.ptp(np.flatnonzero(ink))


@pytest.mark.parametrize("suffix", ["pdf", "png"])
@pytest.mark.parametrize("script", RIGHT_TO_LEFT)
def test_the_first_letter_is_drawn_on_the_right(script, suffix, tmp_path):
    widths = widths_of_letters(ink_of(RIGHT_TO_LEFT[script], suffix, tmp_path))
    assert widths[0] > 1.5 * widths[-1]


@pytest.mark.parametrize("suffix", ["pdf", "png"])
@pytest.mark.parametrize("script", JOINED)
def test_letters_are_joined(script, suffix, tmp_path):
    joined, apart = (width(ink_of(text, suffix, tmp_path)) for text in JOINED[script])
    assert joined < 0.9 * apart


@pytest.mark.parametrize("suffix", ["pdf", "png"])
def test_thai_marks_stand_over_their_letters(suffix, tmp_path):
    with_marks, without = (width(ink_of(text, suffix, tmp_path)) for text in ("กิกิกิ", "กกก"))
    assert without <= with_marks < 1.15 * without


@pytest.mark.parametrize("suffix", ["pdf", "png"])
def test_without_a_font_the_file_is_refused_and_the_page_is_named(suffix, tmp_path, monkeypatch):
    monkeypatch.setattr(fonts, "_installed", list)
    result = alb.solve(alb.Line({"সেলাই": 1}, [], 1))
    with pytest.raises(alb.InputError, match=r"no installed font has the letters.*\.html"):
        result.save(tmp_path / f"line.{suffix}")
    result.save(tmp_path / "line.html")
    assert [path.name for path in tmp_path.iterdir()] == ["line.html"]


def test_a_sheet_has_the_floors_digits_the_target_the_name_and_the_date(tmp_path):
    (path := tmp_path / "hems.csv").write_text("Task,Time (min),Predecessors\ntrim,0.05,\nhem,0.40,trim\n")
    (sheet,) = sheets(alb.solve(alb.read(path, 0.7, efficiency="70%")).balance, tmp_path)
    for words in ("trim 0.07", "hem 0.57", "85.7 Target: units an hour", f"hems, {date.today().isoformat()}"):
        assert words in sheet


def test_a_sheet_says_who_shares_a_task_and_what_differs_by_model(tmp_path):
    people = [alb.Person(name, {"hem": 60}) for name in ("P1", "P2")]
    line = alb.Line({"hem": 60}, [], rules=[alb.Bundles(), alb.Share(20)], people=people, time_unit="s")
    assert "hem 60.0 10 60 P2 (10)" in sheets(alb.solve(line).balance, tmp_path)[0]
    models = [alb.Model(name, {"roof": 30 * (name == "E"), "body": 5}) for name in "ABCDE"]
    assert "A, B, C, D: skip; E: 30.0" in sheets(alb.solve(alb.Line(models, [], 60)).balance, tmp_path)[0]


def test_todays_line_is_printed_with_its_overloads(tmp_path):
    (path := tmp_path / "over.csv").write_text("Task,Time (s),Predecessors,Current station\na,6,,1\nb,6,a,1\nc,4,b,2\n")
    outs = [
        word for suffix in ("pdf", "html", "csv", "xlsx", "json", "png") for word in ("--out", tmp_path / f"a.{suffix}")
    ]
    run("check", path, "--cycle-time", 10, *outs, code=1)
    pages = [" ".join(page.extract_text().split()) for page in PdfReader(tmp_path / "a.pdf").pages]
    assert "300 Output per hour" in pages[0]
    assert ["Breaks a rule: station 1 has a load of 12" in page for page in pages[-2:]] == [True, False]
    for suffix in ("csv", "xlsx", "json"):
        assert "load of 12, over the cycle time of 10" in run("check", path, tmp_path / f"a.{suffix}", code=1).stdout


def test_a_very_long_heading_and_a_users_settings_do_no_harm(tmp_path):
    import matplotlib

    models = [alb.Model("m" * 3500, {"a": 30}), alb.Model("other " * 600, {"a": 20})]
    with matplotlib.rc_context({"axes.formatter.use_mathtext": True}):
        result = alb.solve(alb.Line(models, [], 60, name="n" * 3500))
        result.save(tmp_path / "a.pdf")
        result.save(tmp_path / "a.svg")
    assert len(PdfReader(tmp_path / "a.pdf").pages) < 12
    assert "mathdefault" not in (tmp_path / "a.svg").read_text()
