"""Whether runs happen, finish, and cover what the settings ask for."""

from datetime import UTC, date, datetime, timedelta

from duckdb import DuckDBPyConnection as Connection

from assets.errors import UserError
from assets.project import Project, is_stored_as
from pipelines.health.lines import THROUGH, lines
from warehouse.lock import is_being_written

_WEEKDAYS_OF_SILENCE = 2
_DAY = timedelta(days=1)


def built_through(warehouse: Connection) -> date:
    [(through,)] = warehouse.sql(f"SELECT {THROUGH}").fetchall()
    return through


def summary(warehouse: Connection) -> str:
    through = built_through(warehouse)
    [(published,)] = warehouse.sql("SELECT max(published_at) FROM runs").fetchall()
    if through.year < 1800:
        return f"No data, published {published:%Y-%m-%d %H:%M} UTC."
    age = (date.today() - through).days
    return f"Data through {through} ({age} days ago), published {published:%Y-%m-%d %H:%M} UTC."


def failure_record(project: Project) -> str:
    """Empty if the last run published."""
    try:
        record = project.failure_file.read_text(encoding="utf-8", errors="replace")
    except (FileNotFoundError, NotADirectoryError):
        return ""
    return record or "The last run failed, and could not write down why. Check the disk for room."


def failed_run(project: Project) -> list[str]:
    record = failure_record(project)
    return [record] if record and not is_being_written(project.state_folder) else []


def stopped_nightlies(warehouse: Connection) -> list[str]:
    """Only of a project that has kept up with the present, on prices that go on."""
    [(due, last_run)] = warehouse.sql(
        """
        SELECT max(due_date), (SELECT max(published_at)::DATE FROM runs)
        FROM source_status JOIN markets USING (symbol) WHERE source NOT IN ('sample', 'book')
        """
    ).fetchall()
    if due is None:
        return []
    loads = warehouse.sql(
        "SELECT max(last_date), built_at::DATE FROM builds WHERE asset = 'raw_prices' GROUP BY ALL"
    ).fetchall()
    has_kept_up = any(not _is_long(day + _DAY, when) for day, when in [(due, last_run), *loads])
    today = _today()
    if has_kept_up and _is_long(due + _DAY, today) and _is_long(last_run, today):
        return [
            f"The nightlies have stopped: nothing has been published since {last_run}. "
            "Run `tailmill nightly`, and check its scheduler."
        ]
    return []


def changed_settings(project: Project, warehouse: Connection) -> list[str]:
    [(used,)] = warehouse.sql("SELECT arg_max(settings, published_at) FROM runs").fetchall()
    try:
        if not project.settings_file.exists() or is_stored_as(project.read_settings_text(), used):
            return []
    except UserError as error:
        return [str(error)]
    return ["tailmill.toml has changed since the last run. Run `tailmill backfill`."]


def lagging_assets(warehouse: Connection) -> list[str]:
    return lines(
        warehouse,
        "{} is {}. Run `tailmill backfill`.",
        f"""
        SELECT asset, if(year(min(through_date)) < 1800, 'outdated by new settings',
                         concat('built only through ', min(through_date)))
        FROM coverage ANTI JOIN left_out_assets USING (asset) GROUP BY asset
        HAVING min(through_date) < {THROUGH} ORDER BY asset
        """,
    )


def units_without_results(warehouse: Connection) -> list[str]:
    return lines(
        warehouse,
        "No {} for {}: {}.",
        """
        SELECT asset, string_agg(DISTINCT name, ', ' ORDER BY name), note
        FROM (SELECT *, coalesce(scope ->> 'symbol', unit) AS name FROM coverage)
        WHERE note IS NOT NULL AND asset <> 'volatility_fits' GROUP BY ALL ORDER BY ALL
        """,
    )


def _is_long(first: date, before: date) -> bool:
    days = (first + n * _DAY for n in range(min((before - first).days, 7)))
    return sum(day.weekday() < 5 for day in days) >= _WEEKDAYS_OF_SILENCE


def _today() -> date:
    return datetime.now(UTC).date()
