"""Which code is running."""

import hashlib
from functools import cache
from importlib.metadata import version
from pathlib import Path

import assets
import riskmodels
import warehouse


@cache
def code_version() -> str:
    """The release, and a hash that tells apart checkouts which share its number."""
    digest = hashlib.sha256()
    for package in (assets, riskmodels, warehouse):
        for path in sorted(Path(package.__path__[0]).rglob("*.py")):
            digest.update(path.read_bytes())
    return f"{version('tailmill')}+{digest.hexdigest()[:10]}"
