"""What alb's other packages need beyond the public names. It is their one door, and is not public."""

from alb_ext.base.arguments import choice, real, whole
from alb_ext.base.errors import InternalError, quote
from alb_ext.base.faults import Code, Fault, Place, Remedy, as_fault
from alb_ext.base.files import check_writable, replacing, write_file
from alb_ext.base.options import Option, Takes, flag
from alb_ext.base.seals import check_replaceable, sealed
from alb_ext.base.text import guard_formula, printable, unguard_formula
from alb_ext.base.times import Time, exact_text, show
from alb_ext.formats import EXAMPLES, fill_draft, project, read_draft
from alb_ext.formats.alb import to_text as to_alb
from alb_ext.formats.balances import SavedBalance, read_saved, saved_with
from alb_ext.formats.cells import Sheet, letter
from alb_ext.formats.declarations import (
    FINDING_OPTIONS,
    PACE_OPTIONS,
    TABLE_OPTIONS,
    TIME_OPTIONS,
    declared_options,
    rule_options,
    saved_option_names,
)
from alb_ext.formats.delimited import readings as text_tables
from alb_ext.formats.draft import Draft
from alb_ext.formats.limits import PROJECT_BYTES, SCENARIOS
from alb_ext.formats.line_rules import with_line_rules
from alb_ext.formats.line_table import to_csv
from alb_ext.formats.options import ReadOptions
from alb_ext.formats.pace import set_cycle_time
from alb_ext.formats.side_tables import SIDE_OPTIONS, with_side_tables
from alb_ext.formats.source import decode_text, read_bytes, sheets_in, source_of
from alb_ext.formats.source import load as load_file
from alb_ext.formats.tables.references import Index
from alb_ext.kernel._build import BUILT_FROM
from alb_ext.model.balance import checked, from_plan, plan_in
from alb_ext.model.checking import breaches, broken_rules, placement_of, shortest_cycle
from alb_ext.model.constraints import Breach
from alb_ext.model.generate import FAMILIES
from alb_ext.model.labels import in_line_order, new_labels, place_numbers
from alb_ext.model.line import from_view, require_line, view
from alb_ext.model.moves import moves_between, moves_from_today, with_today
from alb_ext.model.objections import Objections
from alb_ext.model.plan import Plan, operator_count, without_empty
from alb_ext.model.problem import Problem, classify, question, station_range, useful_counts
from alb_ext.model.record import from_record, to_record
from alb_ext.model.result import Step, balance_of
from alb_ext.model.running import as_it_runs, at_any_cycle_time
from alb_ext.model.settling import settled, settled_today
from alb_ext.model.stations import summaries_of
from alb_ext.output.diagram_layout import arrange as diagram_layout
from alb_ext.output.diagram_layout import can_draw as can_draw_diagram
from alb_ext.output.facts import counted, headline, measures, proof, provisos, running_measures
from alb_ext.output.lines import line_file
from alb_ext.output.records import moves_record, to_json
from alb_ext.output.review import review_json
from alb_ext.output.save import check_target, file_content
from alb_ext.output.style import colour, fix_layout, styled, to_pdf, to_svg
from alb_ext.output.template import write_template
from alb_ext.output.templates import render
from alb_ext.output.terminal import describe, station_lines
from alb_ext.solvers.costs import evaluations_of
from alb_ext.solvers.global_random import SharedGeneratorError
from alb_ext.solvers.metaheuristics.scoring import time_bounds
from alb_ext.solvers.methods import METHODS, MethodLike, configure, is_swarm_class, parameter_names, require_function
from alb_ext.solvers.parameters import Exact
from alb_ext.solvers.solve import Options as SolveOptions
from alb_ext.solvers.solve import solve_with
from alb_ext.swarms.choices import DEFAULT_ITERATIONS, SHARED_CHOICES
