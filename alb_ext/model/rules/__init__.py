"""The rules of a line. Each is one small class, which declares its options and compiles to constraints.

Importing a module here registers its rules.
"""

from alb_ext.model.rules import capacity, contents, layout, people, schedule, tasks
from alb_ext.model.rules.base import RULES, Rule

__all__ = ["RULES", "Rule", "capacity", "contents", "layout", "people", "schedule", "tasks"]
