"""From the text of tailmill.toml to settings, or to a message that names the key at fault."""

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from assets.errors import UserError
from assets.settings.schema import Settings
from assets.settings.slips import backslash_in_path, typing_slip

_PLAIN_WORDS = {
    "missing": "is required",
    "tuple_type": "should be a list in [brackets], or a [[double-bracket]] section",
    "model_type": "should be a section with keys",
}
_TOML_IN_BRIEF = (
    'Give each key once, with text in "quotes", numbers like 0.025, dates like 2024-01-31, '
    "and true or false in lower case"
)
_URL = re.compile(r"(?<=['\"])\w+://[^'\"]+")
"""An address that has strayed under another key."""


def parse_settings(text: str, path: Path) -> Settings:
    try:
        given = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        cause = typing_slip(text) or f"{error}. {_TOML_IN_BRIEF}"
        raise UserError(f"{path} is not valid TOML: {_URL.sub('hidden', cause)}.") from None
    if slip := backslash_in_path(text, path.parent):
        raise UserError(f"{path}: {slip}.")
    return settings_from(given, f"{path}: ")


def settings_from(given: Mapping[str, Any], where: str = "") -> Settings:
    try:
        return Settings.model_validate(given)
    except ValidationError as error:
        cause = explained(error, given)
    # Raised out here, since Dagster logs even a suppressed error, which may quote an address.
    raise UserError(where + cause)


def explained(error: ValidationError, given: Any) -> str:
    # Later errors are often echoes of the first, such as a list left empty by a bad item.
    return _URL.sub("hidden", _explain(error.errors()[0], given))


def _explain(problem: Any, given: Any) -> str:
    words = _PLAIN_WORDS.get(problem["type"], problem["msg"].removeprefix("Value error, "))
    if problem["type"].startswith(("too_short", "too_long")):
        words = words.replace("Tuple", "the list").replace(" after validation", "")
    if problem["type"] == "less_than_equal":
        words = f"is at most {problem['ctx']['le']:,.10g}; lower it"
    place = ""
    for step in problem["loc"]:
        given = _child(given, step)
        if isinstance(step, int):
            label = given.get("symbol") or given.get("name") if isinstance(given, dict) else None
            place += f"[{label or step + 1}]"
        else:
            place += f".{step}"
    return f"{place.lstrip('.')}: {words}" if place else words


def _child(given: Any, step: int | str) -> Any:
    try:
        return given[step]
    except (LookupError, TypeError):
        return None
