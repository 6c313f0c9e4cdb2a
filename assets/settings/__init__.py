"""tailmill.toml: its shape, how it is read, and the commented file that `init` writes."""

from assets.settings.loading import parse_settings
from assets.settings.schema import Settings

__all__ = ["Settings", "parse_settings"]
