"""A project folder and what lives in it."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from assets.errors import UserError
from warehouse.connection import PUBLISHED_NAME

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


def without_secrets(settings_text: str) -> str:
    """A webhook's address is often its password, and analysts can read the stored settings."""
    return re.sub(r"""(webhook["']?\s*=\s*["']+)[^"']+""", r"\1hidden", settings_text)
