"""The pipeline's messages speak of files and keys. A caller in Python has arguments."""

import re
from collections.abc import Mapping
from pathlib import Path

from assets.settings.markets import Market

_FOR_ROWS = {
    "Mend or delete the line": "Mend or drop that row",
    "Mend the line": "Mend that row",
    "delete the line": "drop that row",
    "Mend the cell, or leave it empty": "Mend it, or make it NaN",
    "Export daily bars": "Pass daily bars",
    "export daily bars": "pass daily bars",
    "Check the export": "Leave it out",
}
_AS_ARGUMENTS = (
    (r"^(forecasts|dependence|(books|portfolios)\[[^]]*\]|portfolio 'portfolio')(\.|: )", ""),
    (r"^markets\[[^]]*\](\.|: )", ""),
    (r"^(\w+)(\[\d+\])?: (Input|the list) should", r"\1 should"),
    (rf"\b([Ss]et|[Rr]emove) ({'|'.join(Market.model_fields)})\b( = )?", r"\1 \2="),
    (r"^No risk_forecasts ", "No forecasts "),
    (r"^No ([a-z]+)_([a-z]+) for ", r"No \1 \2 for "),
)


def about_arguments(message: str, origins: Mapping[Path, str] | None = None) -> str:
    """`origins` says what the caller knows each scratch file as."""
    for path, origin in (origins or {}).items():
        if str(path) in message:
            before, after = message.split(str(path), 1)
            message = before + origin + re.sub(r"^, line \d+", "", after)
            for words, plainer in _FOR_ROWS.items():
                message = message.replace(words, plainer)
    for pattern, plainer in _AS_ARGUMENTS:
        message = re.sub(pattern, plainer, message)
    return message
