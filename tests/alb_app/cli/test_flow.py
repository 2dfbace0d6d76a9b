"""alb simulate and alb sequence"""

import json
import signal
import sys
from functools import partial

import pytest

from alb_ext import InputError, read
from alb_ext.flow_toolkit import read_orders
from alb_ext.toolkit import view
from tests.commands import alb, start_alb
from tests.flow_models import markov_chain, overload_of

UNPACED = """Task,Time (s),Predecessors,Standard deviation,Current station,MTBF (min),MTTR (min)
1,65,,65,1,,
2,48,1,48,2,10,2
3,70,2,70,3,,
"""
PACED = "Task,Predecessors,Current station,Van (s),Car (s)\n1,,1,120,70\n2,1,2,60,110\n3,2,3,130,65\n"
MODELS = ("--cycle-time", 90, "--model", "Van (s)=1", "--model", "Car (s)=1")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "unpaced.csv").write_text(UNPACED)
    (tmp_path / "paced.csv").write_text(PACED)
    return tmp_path


def answer(*words):
    return json.loads(alb(*words, "--json").stdout)


def test_todays_line_is_simulated_with_its_columns_in_their_own_units(folder):
    found = answer("simulate", "unpaced.csv", "--buffer", 1, "--buffer", "2=3")
    assert found["buffers"] == [1, 3]
    assert found["throughput"] == pytest.approx(markov_chain((65, 48, 70), (1, 3), {1: (600, 120)}).throughput, 0.004)


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_a_saved_balance_keeps_what_is_random_about_its_line(folder, suffix):
    alb("solve", "unpaced.csv", "--cycle-time", 120, "--efficiency", "60%", "--out", f"saved.{suffix}")
    exact = markov_chain([time / 0.6 for time in (65, 48, 70)], (0, 0), {1: (600, 120)}).throughput
    assert answer("simulate", "unpaced.csv", f"saved.{suffix}")["throughput"] == pytest.approx(exact, 0.004)
    if suffix != "json":
        assert answer("simulate", f"saved.{suffix}")["throughput"] == pytest.approx(exact, 0.004)


def test_a_bad_cell_of_failures_stops_the_simulation_and_not_the_solve(folder):
    (folder / "unpaced.csv").write_text(UNPACED.replace(",10,", ",often,"))
    assert "F3" in alb("simulate", "unpaced.csv", code=2).stderr
    alb("solve", "unpaced.csv", "--cycle-time", 120)


@pytest.mark.parametrize("header", ["Availability (%)", "CV", "Scrap rate", "Buffer"])
def test_a_column_that_would_change_the_output_is_never_passed_over(folder, header):
    (folder / "line.csv").write_text(f"Task,Time (s),Predecessors,Station,{header}\n1,30,,1,0.9\n2,40,1,2,0.8\n")
    assert "--ignore-column E" in alb("simulate", "line.csv", code=2).stderr
    assert answer("simulate", "line.csv", "--ignore-column", "E")["throughput"] == pytest.approx(1 / 40)


def test_the_notes_say_which_columns_a_simulation_uses(folder):
    assert "but in a simulation: 'Standard deviation' (D), 'MTBF (min)' (F)" in alb("simulate", "unpaced.csv").stdout


def test_an_order_is_found_saved_and_simulated(folder):
    (folder / "orders.csv").write_text("Order;Model;Qty\n71;van;3\n72;CAR;4\n")
    found = answer(
        "sequence", "paced.csv", *MODELS, "--station-length", "2min", "--orders", "orders.csv", "--out", "o.csv"
    )
    loads = {"Van (s)": (120, 60, 130), "Car (s)": (70, 110, 65)}
    assert (len(found["order"]), found["optimal"]) == (7, True)
    assert found["overload"] == overload_of(found["order"], loads, 120, 90)
    simulated = answer("simulate", "paced.csv", *MODELS, "--order", "o.csv", "--buffer", 50)
    assert simulated["throughput"] == pytest.approx(7 / (3 * 130 + 4 * 65), 0.001)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Orders of Monday\n\nModell,Menge\nVan,2\nCar,1\n", ["Van (s)", "Van (s)", "Car (s)"]),
        ("Car\nVan\nCar\n", ["Car (s)", "Van (s)", "Car (s)"]),
        ("Order,Model\n71,Van\n72,Car\n", ["Van (s)", "Car (s)"]),
        ("Vann\nVan\nCar\n", "row 1: 'Vann' is not one of the models"),
        ("Van,30\nCar,20\n", "may hold quantities"),
        ("Model,Planned\nVan,30\nCar,20\n", "may hold quantities"),
    ],
)
def test_a_list_of_orders_loses_no_unit(folder, text, expected):
    (path := folder / "orders.csv").write_text(text)
    line = view(read("paced.csv", model={"Van (s)": 1, "Car (s)": 1}))
    if isinstance(expected, list):
        assert read_orders(path, line) == expected
    else:
        with pytest.raises(InputError, match=expected):
            read_orders(path, line)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["simulate", "unpaced.csv", "--buffer", "3=1"], "from 1 to 2"),
        (["simulate", "unpaced.csv", "--buffer", "1.5"], "whole number"),
        (["simulate", "unpaced.csv", "--out", "paced.csv"], "paced.csv"),
        (["sequence", "paced.csv", *MODELS, "--station-length", "1=100", "--units", 4], "none for station 2"),
    ],
)
def test_bad_input_is_named(folder, words, message):
    assert message in alb(*words, code=2).stderr
    assert (folder / "paced.csv").read_text() == PACED


@pytest.mark.skipif(sys.platform == "win32", reason="a signal cannot be sent so there")
def test_ctrl_c_gives_the_figures_so_far(folder):
    listen = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background job would ignore it
    process = start_alb("simulate", "unpaced.csv", "--precision", 0.00001, preexec_fn=listen)
    assert "known to within" in process.stderr.readline()
    process.send_signal(signal.SIGINT)
    assert "it was interrupted" in process.communicate(timeout=30)[0]
    assert process.returncode == 130
