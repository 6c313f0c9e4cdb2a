"""From the text of tailmill.toml to settings, or to a message that names the key at fault."""

import tomllib
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from assets.errors import UserError
from assets.settings.schema import Settings

_PLAIN_WORDS = {
    "missing": "is required",
    "tuple_type": "should be a list in [brackets], or a [[double-bracket]] section",
    "model_type": "should be a section with keys",
}


def parse_settings(text: str, path: Path) -> Settings:
    try:
        given = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise UserError(f"{path} is not valid TOML: {error}.") from None
    try:
        return Settings.model_validate(given)
    except ValidationError as error:
        # Later errors are often echoes of the first, such as a list left empty by a bad item.
        raise UserError(f"{path}: {_explain(error.errors()[0], given)}") from None


def _explain(problem: Any, given: Any) -> str:
    words = _PLAIN_WORDS.get(problem["type"], problem["msg"].removeprefix("Value error, "))
    if problem["type"].startswith(("too_short", "too_long")):
        words = words.replace("Tuple", "the list").replace(" after validation", "")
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
