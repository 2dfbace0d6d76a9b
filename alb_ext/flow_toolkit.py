"""The toolkit's names for simulations and orders of launch. They are apart so that a solve does not wait for them."""

from alb_ext.flow.files import check_flow_target
from alb_ext.flow.orders import read_orders
from alb_ext.flow.words import STATES, account_of
from alb_ext.formats.pace import duration_in
