"""Where prices come from. A source is one function and one line in `SOURCES`."""

from collections.abc import Callable, Mapping
from pathlib import Path

from assets.settings.markets import Market
from assets.sources.base import Served
from assets.sources.files import load_file
from assets.sources.sample import load_sample

SOURCES: Mapping[str, Callable[[Market, Path], Served]] = {
    "sample": load_sample,
    "file": load_file,
}
