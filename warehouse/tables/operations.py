"""The warehouse's record of itself: its format, what it covers and who wrote what."""

from warehouse.declarations import Kind, Table, count, day, moment, number, text
from warehouse.tables.common import RUN_ID, SYMBOL

_ASSET = text("asset", "The Dagster asset.")
_UNIT = text("unit", "The part of it that is built on its own: a market, pair or portfolio.")
_FINGERPRINT = text("fingerprint", "Hash of every setting behind the unit, upstream included.")

WAREHOUSE_FORMAT = Table(
    "warehouse_format",
    "The layout of this file, in one row.",
    key=(count("format_version", "Raised whenever stored tables need migrating."),),
    kind=Kind.CURRENT,
)

COVERAGE = Table(
    "coverage",
    "How far each unit is built. Its rows are complete from the start to through_date.",
    key=(_ASSET, _UNIT),
    values=(
        text("scope", "The column values that pick out the unit's rows, as JSON."),
        _FINGERPRINT,
        day("through_date", "The last date built."),
        text("note", "Why the unit has no results, if so."),
    ),
    kind=Kind.CURRENT,
)

LEFT_OUT_ASSETS = Table(
    "left_out_assets",
    "What operations.groups left out at the last run, in whole or part. Coverage says how far "
    "each is built.",
    key=(_ASSET,),
    values=(text("asset_group", "Its group, as `--select` takes it."),),
    kind=Kind.CURRENT,
)

RETIRED_UNITS = Table(
    "retired_units",
    "Units of a model that an upgrade replaced. Their rows are kept, and carried on if the "
    "settings list it. Any after through_date rest on prices that were restated since.",
    key=COVERAGE.key,
    values=COVERAGE.values,
    kind=Kind.CURRENT,
)

RUNS = Table(
    "runs",
    "Every run whose work is in the warehouse.",
    key=(RUN_ID,),
    values=(
        moment("started_at", "In UTC."),
        moment("published_at", "In UTC; NULL if the run was cut short and a later one resumed it."),
        number("job_seconds", "CPU time spent computing, as against reading and writing."),
        text("code_version", "Tailmill's version, and a hash of its source files."),
        text("settings", "The text of tailmill.toml as the run read it."),
    ),
    kind=Kind.LOG,
)

BUILDS = Table(
    "builds",
    "Which run wrote which dates. A row comes from the latest build of its unit that spans it.",
    key=(_ASSET, _UNIT, RUN_ID, moment("built_at", "In UTC.")),
    values=(
        day("first_date", "The first date written; 1800-01-01 stands for all history."),
        day("last_date", "The last date written."),
        _FINGERPRINT,
    ),
    kind=Kind.LOG,
)

STATUS_CODES = Table(
    "status_codes",
    "What each status text means. Join it on status, and decide by code or severity.",
    key=(
        text("status", "A text, other than 'ok', that the column status of some table has held."),
        text("code", "A kind of remark in that text, such as fit_failed. Codes never change."),
    ),
    values=(text("severity", "'info' if the result stands, else 'warning' or 'error'."),),
    kind=Kind.LOG,
)

FORECAST_SYMBOLS = Table(
    "forecast_symbols",
    "Every market, index and book that has had a forecast, so that losing them all is noticed.",
    key=(SYMBOL,),
    kind=Kind.LOG,
)
