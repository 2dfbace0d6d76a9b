import pytest

from alb_ext import InputError, Line, generate, read
from alb_ext.formats import alb

ALB = (
    "<number of tasks>\r\n3\r\n\r\n<cycle time>\r\n10\r\n\r\n<order strength>\r\n0,667\r\n\r\n"
    "<task times>\r\n1 4\r\n2 5\r\n3 6\r\n\r\n<precedence relations>\r\n1,2\r\n1,3\r\n\r\n<end>\r\n"
)
IN2 = "3\r\n4\r\n5\r\n6\r\n1,2\r\n1,3\r\n-1,-1\r\nGehäuse 2,3\r\n2,3\r\n\x1a"


@pytest.mark.parametrize("encoding", ["cp437", "utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("text", [ALB, IN2, IN2.split("-1")[0], ALB.replace("\r\n", "\r")])
def test_detected_by_content(tmp_path, text, encoding):
    (tmp_path / "line.dat").write_bytes(text.encode(encoding))
    assert read(tmp_path / "line.dat", cycle_time=10) == Line([4, 5, 6], [(1, 2), (1, 3)], 10)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ALB.replace("\n3\r", "\n4\r"), "line 2: the file declares '4' tasks, but gives times for 3"),
        (ALB.replace("2 5", "2 x"), "line 12: task '2': the time 'x' is not a number"),
        (ALB.replace("2 5", "2 11"), "line 12: task '2' takes 11"),
        (ALB.replace("1,3", "1,9"), "line 17: unknown task '9'"),
        (ALB.replace("1,3", "1,2,3"), "line 17: expected two tasks"),
        (ALB.replace("\n10\r", "\n1,000\r"), "decimals or thousands"),
        (ALB.replace("<end>", ""), "cut short"),
        (ALB.replace("<end>", "<setup times forward>\n1,2\n<end>"), "two tasks and a time"),
        (ALB.replace("<end>", "<equipment costs>\n1,2\n<end>"), "equipment costs"),
        (IN2.replace("3", "4", 1), "line 1: the file declares 4 tasks, but gives 3"),
        (IN2.replace("3", "2", 1), "line 1: the file declares 2 tasks, but gives 3"),
        (IN2.replace("3", "9" * 5000, 1), "limit"),
        (IN2.replace("1,3", "2,1"), "loop"),
    ],
)
def test_faults_name_the_file_and_the_line(tmp_path, text, message):
    (tmp_path / "bad.txt").write_text(text, newline="")
    with pytest.raises(InputError, match=f"bad.txt.*{message}"):
        read(tmp_path / "bad.txt")


@pytest.mark.parametrize("line", [generate(70, seed=5), Line([0.25, 1 / 3, 0], [(3, 1)], 2 / 3)])
def test_written_lines_read_back(tmp_path, line):
    (tmp_path / "line.alb").write_text(alb.to_text(line))
    assert read(tmp_path / "line.alb") == line


def test_the_published_files(shared):
    for path in (shared / "instances/otto").glob("*/*1.alb"):
        line = read(path)
        assert (len(line), line.cycle_time) == (int(path.parent.name[1:]), 1000)
    scholl = {path.stem: read(path) for path in (shared / "instances/scholl").iterdir()}
    assert (len(scholl), scholl["ARC111"].arc_count, len(scholl["SCHOLL"])) == (25, 176, 297)
