"""The rules of a line. Each is one small class: how it is written, how it is checked, and how a breach is told."""

from alb_ext.model.rules.base import Rule
from alb_ext.model.rules.capacity import MaxOperators, Peak, VaryingTimes
from alb_ext.model.rules.contents import MaxKinds, MaxTotal
from alb_ext.model.rules.layout import Rebalance, ULine
from alb_ext.model.rules.tasks import AllowedStations, Apart, Together

# By the name under which a rule is stored.
RULES: dict[str, type[Rule]] = {
    kind.__name__: kind
    for kind in (
        MaxOperators,
        AllowedStations,
        Together,
        Apart,
        MaxKinds,
        MaxTotal,
        Peak,
        VaryingTimes,
        ULine,
        Rebalance,
    )
}
