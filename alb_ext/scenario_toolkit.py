"""The toolkit's names for the editor. They are apart because they import pydantic, which is slow."""

from alb_ext.formats.scenarios.parsing import parse_project
from alb_ext.formats.scenarios.reading import fill_from, switch_of
from alb_ext.formats.scenarios.schema import (
    ARC,
    FORMAT_VERSION,
    OptionValue,
    Project,
    Scenario,
    ScreenStation,
    SwitchedOff,
    free_header,
    screen_stations,
)
from alb_ext.formats.scenarios.writing import empty_scenario, number_text, scenario_of, side_tables_of, todays_stations
