"""The one place where the model reaches up, so that reading, drawing and saving can be methods,
and so that it can have an order of work searched for.

Each import waits for its first use, which also keeps pandas and Matplotlib out of `import alb_ext`.
"""

from importlib import import_module
from typing import Any

_HOMES = {
    "read_frame": "formats.frames",
    "plot": "output.figures",
    "notebook_html": "output.page",
    "to_frame": "output.records",
    "to_json": "output.records",
    "line_frame": "output.lines",
    "line_html": "output.lines",
    "plot_line": "output.lines",
    "save_line": "output.lines",
    "review_text": "output.review",
    "save": "output.save",
    "in_fitting_order": "solvers.combined.fitting",
    "flow_text": "flow.words",
    "flow_record": "flow.words",
    "plot_flow": "flow.files",
    "save_flow": "flow.files",
    "describe": "output.terminal",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(name)
    return getattr(import_module(f"alb_ext.{_HOMES[name]}"), name)
