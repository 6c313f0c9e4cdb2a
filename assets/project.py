"""A project folder and what lives in it."""

import codecs
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Self

from assets.errors import UserError
from assets.written_addresses import hide_addresses
from warehouse.connection import PUBLISHED_NAME

if TYPE_CHECKING:
    from assets.settings import Settings

PROJECT_VARIABLE = "TAILMILL_PROJECT"


@dataclass(frozen=True)
class Project:
    folder: Path

    @classmethod
    def find(cls, folder: Path | None = None) -> Self:
        """The folder given, else the one in TAILMILL_PROJECT, else the current one."""
        return cls(Path(folder or os.environ.get(PROJECT_VARIABLE) or ".").expanduser().resolve())

    @property
    def settings_file(self) -> Path:
        return self.folder / "tailmill.toml"

    @property
    def warehouse_file(self) -> Path:
        return self.folder / PUBLISHED_NAME

    @property
    def state_folder(self) -> Path:
        return self.folder / ".tailmill"

    @property
    def dagster_home(self) -> Path:
        return self.state_folder / "dagster"

    @property
    def failure_file(self) -> Path:
        """Present from the start of a run until it publishes; a failed run leaves its error."""
        return self.state_folder / "unfinished_run.txt"

    @property
    def undelivered_file(self) -> Path:
        """Present while an alert has not reached one of its addresses."""
        return self.state_folder / "undelivered_alerts.json"

    def read_settings(self) -> "Settings":
        from assets.settings import parse_settings  # It loads every model.

        return parse_settings(self.read_settings_text(), self.settings_file)

    def read_settings_text(self) -> str:
        try:
            return self.settings_file.read_text(encoding="utf-8-sig")
        except (FileNotFoundError, NotADirectoryError):
            raise UserError(
                f"There is no {self.settings_file}. Run `tailmill init` to write one, "
                "or name another project folder with --project."
            ) from None
        except UnicodeDecodeError:
            raise UserError(f"{self.settings_file} is not UTF-8 text. Save it as UTF-8.") from None
        except OSError as error:
            raise UserError(
                f"Cannot read {self.settings_file}: {error.strerror}. "
                "Make it a file that this user may read."
            ) from None

    def salvage_settings_text(self) -> str:
        """Whatever can be made out, in any encoding. Never fails."""
        try:
            raw = self.settings_file.read_bytes()
        except OSError:
            return ""
        is_wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        try:
            text = raw.decode("utf-16" if is_wide else "utf-8-sig")
        except UnicodeDecodeError:
            text = raw.decode("cp1252", errors="replace")
        return re.sub(r"\r\n?", "\n", text.replace("\0", ""))


def without_secrets(settings_text: str) -> str:
    """The settings as a run stores them, where analysts can read them."""
    return hide_addresses(settings_text)


def is_stored_as(settings_text: str, stored: str) -> bool:
    """Whether a run of this release, or of the first, would have stored the settings so."""
    at_first = re.sub(r"""(webhook["']?\s*=\s*["']+)[^"']+""", r"\1hidden", settings_text)
    return stored in (without_secrets(settings_text), at_first)
