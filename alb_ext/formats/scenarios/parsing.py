"""From the text of a project file, of any version, to a project."""

from contextlib import suppress
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic_core import from_json

from alb_ext.base.errors import InputError
from alb_ext.formats.scenarios import first_version
from alb_ext.formats.scenarios.schema import FORMAT_VERSION, Project


class _Version(BaseModel):
    format_version: int = 1  # the first release could leave it out


def _from_third_version(project: Any) -> Any:
    """A station had one person at most."""
    with suppress(TypeError, AttributeError, KeyError):  # the schema then says what is wrong
        for scenario in project["scenarios"]:
            for station in scenario.get("stations", ()):
                if person := station.pop("person", ""):
                    station["people"] = {"1": person}
    return project | {"format_version": FORMAT_VERSION}


def parse_project(text: str | bytes, name: str) -> Project:
    try:
        version = _Version.model_validate_json(text).format_version
        if version > FORMAT_VERSION:
            raise InputError(
                f"{name}: its format is version {version}, and this alb reads up to {FORMAT_VERSION}; upgrade alb"
            )
        if version == 1:
            return first_version.migrated(first_version.OldProject.model_validate_json(text))
        if version < FORMAT_VERSION:  # version 2 only lacks some fields of version 3
            return Project.model_validate(_from_third_version(from_json(text)))
        return Project.model_validate_json(text)
    except ValidationError as error:
        found = error.errors()[:20]
        raise InputError(
            f"{name}, {'.'.join(map(str, each['loc'])) or 'top'}: {each['msg']}" for each in found
        ) from None
