"""The arrays that the engines for people, schedules and combinations share; and the ledger that they write to."""

from fractions import Fraction

from alb_ext import AllowedStations, Apart, Line, MaxKinds, MaxTotal, Person, Together, ULine
from alb_ext.model.line import view
from alb_ext.solvers.ledger import Ledger, Solution
from alb_ext.solvers.stationwise.contents import NEVER, StationRules, groups_of
from alb_ext.solvers.stationwise.person_times import PersonTimeTable

CHAIN = [(1, 2), (2, 3), (3, 4)]


def rules_of(*rules):
    line = view(Line([1] * 4, CHAIN, rules=rules))
    return StationRules(line, range(4), line.graph)


def test_what_lies_between_two_tasks_joins_them_unless_the_line_is_a_u():
    assert groups_of(view(Line([1] * 4, CHAIN, rules=[Together(1, 3)]))) == [0, 0, 0, 1]
    assert groups_of(view(Line([1] * 4, CHAIN, rules=[Together(1, 3), ULine()]))) == [0, 1, 0, 2]


def test_a_task_is_due_by_the_last_place_of_any_follower():
    rules = rules_of(AllowedStations(3, "2..5"), AllowedStations(1, "1..9"))
    assert rules.due.tolist() == [4, 4, 4, NEVER]
    assert rules.opens.nonzero()[0].tolist() == [0, 1]


def test_totals_and_kinds_each_ask_for_stations():
    assert rules_of(MaxTotal("Space", [3, 3, 3, 2], 5)).least_stations == 3
    assert rules_of(MaxKinds("Machine", list("pqrr"), 2)).least_stations == 2
    assert rules_of(Apart(1, 2)).least_stations == 1


def test_amounts_that_are_too_fine_are_rounded_so_that_no_balance_is_lost():
    rules = rules_of(
        MaxTotal("Space", [Fraction(1, 3) + Fraction(1, 10**20), 0, 0, 0], Fraction(1, 3) + Fraction(1, 10**20))
    )
    assert rules.is_rounded
    assert rules.amounts[0, 0] <= rules.most_amounts[0]


def test_the_table_of_times_leaves_out_those_who_are_absent():
    people = [Person("A", {1: 2}), Person("B", [9, 9], present=False), Person("C", [Fraction(1, 3), 5])]
    table = PersonTimeTable(view(Line([1, 1], people=people)))
    assert table.as_floats.tolist() == [[2, -1], [1 / 3, 5]]
    assert table.denominators() == {1, 3}


def test_a_solution_serves_every_larger_count_and_a_proof_every_smaller():
    ledger = Ledger(5, None, dict.fromkeys((3, 4, 5), 1))
    ledger.keep(Solution("four", 4, 20))
    ledger.keep(Solution("three", 3, 25))
    ledger.keep(Solution("too many", 6, 2))
    ledger.rule_out(17, needed=5)
    ledger.rule_out(22, needed=4, is_proven=False)
    assert {count: row.held for count, row in ledger.rows.items()} == {3: "three", 4: "four", 5: "four"}
    assert [(bound.proven, bound.searched) for bound in ledger.cycles.values()] == [(18, 23), (18, 18), (1, 1)]
    assert ledger.winner == 3
