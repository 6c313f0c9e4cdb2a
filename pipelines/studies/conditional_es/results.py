"""The tables that several sections read, for the first sample and a long position."""

from collections.abc import Sequence

import pandas as pd

from assets.settings.in_sample import Sample
from pipelines.report.blocks import Block, nothing
from pipelines.studies.frames import places
from pipelines.studies.study import StudyReading

UNDER, OVER, CLUSTERED = "U: risk too low", "U: risk too high", "C: clustered"
TESTS = {"du_escanciano_unconditional": "U", "du_escanciano_conditional": "C"}


def sample_of(reading: StudyReading) -> Sample | None:
    return next(iter(reading.settings.in_sample.samples), None)


def first_filter(reading: StudyReading) -> str:
    return next(iter(reading.settings.in_sample.filters), "")


def in_sample(
    reading: StudyReading, name: str, where: str = "true", *values: object
) -> pd.DataFrame:
    """Rows of a table or a view, in the order of the settings, without the equity market's own."""
    sample, chosen = sample_of(reading), reading.settings.in_sample
    symbols = list(chosen.symbols_among(reading.settings.symbols))
    symbols = [symbol for symbol in symbols if symbol != chosen.equity] or symbols
    rows = reading.frame(
        f"FROM {name} WHERE {where} AND sample = ? AND list_contains(?, symbol)",
        *values,
        sample and sample.name,
        symbols,
    )
    return _in_order(rows, symbols, chosen.tails)


def no_sample() -> list[Block]:
    return nothing(
        "There is no whole-sample result. [in_sample] needs filters, tails, and a sample whose "
        "last date the prices have reached."
    )


def frozen(reading: StudyReading) -> pd.DataFrame:
    """Each window at the first level. `is_later` marks those that end after the sample."""
    design, sample = reading.settings.backtests.frozen, sample_of(reading)
    rows = reading.frame(
        """
        SELECT symbol, model, split_part(model, '-', 1) AS filter, test, date, statistic, p_value,
               verdict <> 'not computable' AS is_tested, verdict = 'reject' AS rejects,
               coalesce(date > ?::DATE, false) AS is_later
        FROM frozen_backtests WHERE side = 'long' AND tail_prob = ? ORDER BY date
        """,
        sample and sample.last,
        design.tail_probs[0],
    )
    rows["test"] = rows["test"].map(TESTS)
    order = [*(reading.settings.in_sample.symbols or ()), *reading.settings.symbols]
    return _in_order(rows, list(dict.fromkeys(order)), design.tails)


def main_windows(reading: StudyReading) -> pd.DataFrame:
    """Under the first filter, up to the sample's end; or all, if none ends by then."""
    rows = frozen(reading)
    rows = rows[(rows["filter"] == reading.settings.backtests.frozen.filter) & rows["is_tested"]]
    return rows if rows["is_later"].all() else rows[~rows["is_later"]]


def rejected(windows: pd.DataFrame) -> pd.DataFrame:
    """The percentage of tested windows, by symbol and kind of rejection, with a column per law."""
    u, c = (windows[windows["is_tested"] & (windows["test"] == test)] for test in "UC")
    kinds = pd.concat(
        [
            u.assign(kind=UNDER, rejects=u["rejects"] & (u["statistic"] > 0)),
            u.assign(kind=OVER, rejects=u["rejects"] & (u["statistic"] < 0)),
            c.assign(kind=CLUSTERED),
        ]
    )
    shares = 100 * wide(kinds, ["symbol", "kind"], "tail", "rejects")
    return shares.reindex(windows["symbol"].unique(), level=0)


def by_test(windows: pd.DataFrame) -> pd.DataFrame:
    """The same by symbol and test, whose mean ranks the laws."""
    return 100 * wide(windows[windows["is_tested"]], ["symbol", "test"], "tail", "rejects")


def wide(rows: pd.DataFrame, index: str | list[str], columns: str, values: str) -> pd.DataFrame:
    """Means, with rows and columns in the order in which they first appear."""
    return rows.pivot_table(values, index, columns, sort=False).astype(float)


def named(frame: pd.DataFrame, *names: str) -> pd.DataFrame:
    return frame.rename_axis(index=["Series", *names])


def _in_order(rows: pd.DataFrame, symbols: Sequence[str], tails: Sequence[str]) -> pd.DataFrame:
    """With the column `tail` where there is a model, which is empty for a filter alone."""
    orders = {"symbol": places(symbols)}
    if "model" in rows:
        rows["tail"] = [model.partition("-")[2] for model in rows["model"]]
        orders["tail"] = places(["", *tails])
    return rows.sort_values(
        list(orders), kind="stable", key=lambda by: by.map(orders[by.name]), ignore_index=True
    )
