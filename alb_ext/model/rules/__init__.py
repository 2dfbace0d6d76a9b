"""The rules of a line. Each is one small class, which declares its options and compiles to constraints.

Importing a module here registers its rules.
"""

from alb_ext.model.rules import bundles, capacity, contents, layout, machines, people, schedule, tasks
from alb_ext.model.rules.base import RULES, Rule

__all__ = ["RULES", "Rule", "bundles", "capacity", "contents", "layout", "machines", "people", "schedule", "tasks"]
