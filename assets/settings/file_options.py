"""Settings that resolve what a price file leaves ambiguous. Most files need none."""

from assets.settings.section import Name, Section


class FileOptions(Section):
    column: Name | None = None
