"""What to say of a file that is no table, or not one that alb can read."""

SIMPLEST = (
    "alb reads tables. `alb template line.xlsx` writes one to fill in. The simplest that works is:",
    "    Task,Time,Predecessors",
    "    A,20,",
    "    B,35,A",
    '    C,25,"A, B"',
)
OWN_SYNTAX = "this may be a syntax of its own, which alb does not read"
