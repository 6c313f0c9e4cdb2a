"""The units of a model that an upgrade replaced, whose rows are kept but not carried on."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date

from assets.engine.plan import Plan
from warehouse.ledger import Coverage, Ledger, Units
from warehouse.store import Store
from warehouse.tables.backtests import DIEBOLD_MARIANO, MODEL_SCORES
from warehouse.tables.operations import RETIRED_UNITS

UPGRADE_NOTE = (
    "headline has a new design, so it is rebuilt, with all that rests on it. Its earlier rows are "
    "kept as headline-1. To carry them on, add that to models in [forecasts]."
)


class Retired:
    def __init__(self, plan: Plan, store: Store, ledger: Ledger) -> None:
        self._plan = plan
        self._store = store
        self._ledger = ledger
        self._units = Units(store, RETIRED_UNITS)

    @property
    def models(self) -> set[str]:
        return {entry.scope["model"] for entry in self._units.entries.values()}

    @property
    def are_new(self) -> bool:
        """True from the migration until their successors are first found outdated."""
        kept = {entry.fingerprint for entry in self._units.entries.values()}
        current = self._ledger.coverage.values()
        return any(entry.fingerprint in kept for entry in current)

    def rewind(self, symbols: Collection[str], eve: date) -> None:
        """Note that the rows after `eve` rest on prices that have since changed."""
        if reached := [
            replace(entry, through_date=eve)
            for entry in self._units.entries.values()
            if entry.scope["symbol"] in symbols and entry.through_date > eve
        ]:
            self._units.update(reached)

    def return_to_coverage(self, forgotten: Collection[str]) -> list[Coverage]:
        """Make units ordinary again: to be carried on if listed, or removed with their market."""
        scopes = [unit.scope for units in self._plan.units.values() for unit in units]
        listed = {(scope.get("symbol"), scope.get("model")) for scope in scopes}
        staying = {symbol for symbol, _ in listed} - set(forgotten)
        entries = [
            entry
            for entry in self._units.entries.values()
            if entry.scope["symbol"] not in staying
            or (entry.scope["symbol"], entry.scope["model"]) in listed
        ]
        if entries:
            self._units.forget(entries)
            self._ledger.update(entries)
            self._drop_comparisons(entries)
        return entries

    def _drop_comparisons(self, entries: Sequence[Coverage]) -> None:
        """Their unit is the whole market, so no entry stands for these rows."""
        scopes = [entry.scope for entry in entries]
        as_rival = [{"symbol": scope["symbol"], "rival": scope["model"]} for scope in scopes]
        self._store.delete(MODEL_SCORES, scopes)
        self._store.delete(DIEBOLD_MARIANO, scopes)
        self._store.delete(DIEBOLD_MARIANO, as_rival)
