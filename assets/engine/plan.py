"""What the settings ask for: every unit of every stage, with its fingerprint and dependents."""

import dataclasses
import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from pydantic import BaseModel

from assets.engine.selection import Selection
from assets.engine.stage import Stage, Unit, UnitRef, unit_name
from assets.settings import Settings

# A fingerprint stands for a design, and stays with it when its name passes to a new one.
_HASHED_MODELS = {"headline-1": "headline", "headline": "headline-2"}


class Plan:
    def __init__(self, stages: Sequence[Stage], settings: Settings) -> None:
        """`stages` lists every stage after its upstream."""
        self.stages = {stage.name: stage for stage in stages}
        self.selection = Selection(stages, settings.operations.groups)
        self.units = {stage.name: stage.units(settings) for stage in stages}
        self.fingerprints: dict[UnitRef, str] = {}
        self._readers: dict[UnitRef, list[UnitRef]] = defaultdict(list)
        for stage in stages:
            for unit in self.units[stage.name]:
                ref = (stage.name, unit.name)
                # A source notices changes by comparing prices, so that a mistyped path costs
                # no history.
                own = unit.name if stage.is_source else [stage.revision, unit.spec]
                upstream = sorted(self.fingerprints[needed] for needed in unit.inputs)
                self.fingerprints[ref] = _fingerprint([(stage.name, _hashed(unit)), own, upstream])
                for needed in unit.inputs:
                    self._readers[needed].append(ref)

    def downstream_of(self, refs: Iterable[UnitRef]) -> set[UnitRef]:
        found: set[UnitRef] = set()
        pending = list(refs)
        while pending:
            new = set(self._readers[pending.pop()]) - found
            found |= new
            pending += new
        return found


def _hashed(unit: Unit) -> str:
    return unit_name(
        *(_HASHED_MODELS.get(v, v) if key == "model" else v for key, v in unit.scope.items())
    )


def _fingerprint(content: Any) -> str:
    text = json.dumps(content, default=_plain, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _plain(value: Any) -> Any:
    if isinstance(value, BaseModel):
        return value.model_dump(exclude_none=True)
    if dataclasses.is_dataclass(value):
        # Leaving out None lets a later release add an optional setting without a rebuild.
        return {name: item for name, item in vars(value).items() if item is not None}
    return value.isoformat()
