"""The toolkit's names for the editor. They are apart because they import pydantic, which is slow."""

from alb_ext.formats.scenarios.reading import Switch, fill_from
from alb_ext.formats.scenarios.schema import Project, Scenario, Station, parse_project
from alb_ext.formats.scenarios.writing import scenario_of
