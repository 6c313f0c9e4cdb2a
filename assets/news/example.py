"""A project on a simulated feed, which needs nothing but the install."""

from pathlib import Path

import numpy as np
import pandas as pd

from assets.errors import UserError
from riskmodels.news import SimulatedNews, simulate_news

NOTICE = (
    "The feed, the stocks and the index are simulated, with a planted signal. "
    "They say nothing about real markets."
)

SETTINGS = f"""\
# An example on SIMULATED data. Name your own files in place of these.
start = 2011-01-03

[operations]
groups = ["news"]               # remove this to build the risk forecasts too

[news]                          # docs/news.md has the other keys
path = "simulated_news.csv"     # available_at, symbol, score, relevance, novelty_days
prices = "simulated_stocks.csv" # date, symbol, close, market_value, industry, region
timezone = "America/New_York"   # the market's
close = 16:00:00                # later news counts from the next close
caveat = "{NOTICE}"

[[markets]]                     # A project needs one market, and is built as far as it goes.
symbol = "SIMULATED_INDEX"
source = "file"
path = "simulated_index.csv"
"""


def write_files(folder: Path, simulated: SimulatedNews | None = None) -> None:
    """Those that `SETTINGS` names."""
    events, prices = simulated or simulate_news(months=132)
    days = pd.bdate_range(prices["date"].min(), prices["date"].max())
    levels = 100 * np.exp(np.random.default_rng(0).normal(0, 0.01, len(days)).cumsum())
    index = pd.DataFrame({"date": days, "close": levels.round(4)})
    files = {"news": events, "stocks": prices, "index": index}
    paths = {name: folder / f"simulated_{name}.csv" for name in files}
    for path in filter(Path.exists, paths.values()):
        raise UserError(f"{path} exists. Move it, or choose another --project.")
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in files.items():
        rows.to_csv(paths[name], index=False)
