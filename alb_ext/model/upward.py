"""The one place where the model reaches up, so that reading, drawing and saving can be methods.

Each import waits for its call, which also keeps pandas and Matplotlib out of `import alb_ext`.
"""

from types import ModuleType


def formats() -> ModuleType:
    from alb_ext import formats

    return formats


def figures() -> ModuleType:
    from alb_ext.output import figures

    return figures


def page() -> ModuleType:
    from alb_ext.output import page

    return page


def records() -> ModuleType:
    from alb_ext.output import records

    return records


def files() -> ModuleType:
    from alb_ext.output import save

    return save


def terminal() -> ModuleType:
    from alb_ext.output import terminal

    return terminal


def review() -> ModuleType:
    from alb_ext.output import review

    return review
