"""Advice that several readers give."""

from alb_ext.base.faults import Remedy

SIMPLEST = (
    "alb reads tables. `alb template line.xlsx` writes one to fill in. The simplest that works is:",
    "    Task,Time,Predecessors",
    "    A,20,",
    "    B,35,A",
    '    C,25,"A, B"',
)
OWN_SYNTAX = "this may be a syntax of its own, which alb does not read"
IN_ORDER = Remedy("The rows are in working order", {"in_order": True})
ANY_ORDER = Remedy("Any order will do", {"predecessor_column": "none"})
