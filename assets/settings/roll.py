"""Settings that say when a position moves from one futures contract to the next."""

from assets.settings.section import Section


class Roll(Section):
    pass
