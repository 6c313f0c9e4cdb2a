"""A column of time stamps. Arrow reads ISO 8601, and `dates` everything else."""

from contextlib import suppress

import pandas as pd
import pyarrow as pa

from assets.files.dates import Dates, parse_dates
from assets.files.grid import UnreadableError
from assets.settings.file_options import FileOptions

_MIDNIGHT = r"[T ]00:00(?::00(?:\.0+)?)?(?:Z|[+-][\d:]+)$"
_EARLIEST, _LATEST = pd.Timestamp(1800, 1, 1), pd.Timestamp(2199, 1, 1)


def parse_moments(cells: pd.Series, options: FileOptions) -> pd.DataFrame:
    """`moment` is as written, or in UTC where the stamp has an offset and `is_utc` says so.

    A stamp at midnight is how programs write a date alone, so it keeps that date in any zone.
    """
    if options.date_format is None:
        for zone in (None, "UTC"):
            with suppress(pa.ArrowInvalid):
                moments = _iso(cells, zone)
                if moments["moment"].between(_EARLIEST, _LATEST).all():
                    return moments
    texts = cells.drop_duplicates()
    # With a zone, the reader does not ask whether the stamps are those of daily bars.
    dates = parse_dates(texts, options.model_copy(update={"timezone": "UTC"}))
    return _moments(texts, dates).iloc[pd.Index(texts).get_indexer(cells)].set_axis(cells.index)


def _iso(cells: pd.Series, zone: str | None) -> pd.DataFrame:
    moments = pa.array(cells).cast(pa.timestamp("ns", zone)).cast(pa.timestamp("ns"))
    found = pd.DataFrame({"moment": moments.to_numpy(), "is_utc": bool(zone)}, cells.index)
    if zone and (is_date := cells.str.contains(_MIDNIGHT)).any():
        found.loc[is_date] = _iso(cells[is_date].str[:10], None)
    return found.astype({"moment": "datetime64[us]"})


def _moments(texts: pd.Series, dates: Dates) -> pd.DataFrame:
    since_midnight = dates.times_of_day()
    for line in since_midnight.index[since_midnight.isna()][:1]:
        raise UnreadableError(f"{texts[line]!r} is no time. Mend the line.", line)
    instants = dates.instants.dt.tz_localize(None)
    is_utc = instants.notna() & (since_midnight > pd.Timedelta(0))
    # No zone is further ahead than this, so a zoned midnight never moves to an earlier date.
    zoned_days = (instants + pd.Timedelta(hours=14)).dt.floor("D")
    written = dates.days.mask(instants.notna(), zoned_days) + since_midnight
    moments = written.mask(is_utc, instants).astype("datetime64[us]")
    return pd.DataFrame({"moment": moments, "is_utc": is_utc})
