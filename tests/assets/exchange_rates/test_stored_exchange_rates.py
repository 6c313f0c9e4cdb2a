from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.multitest import multipletests

from assets.errors import UserError
from assets.project import Project
from assets.published import open_published
from assets.settings import parse_settings
from pipelines import health

SECTION = """
[exchange_rates]
symbols = ["FX"]
models = ["ols", "mean"]
window = 24
predictors = [{ name = "macro", path = "macro.csv", lag_months = 0 }]
"""
STAGE = "exchange_rate_scores"


def test_a_planted_signal_through_a_month_end_a_bad_file_and_its_repair(desk):
    generator, days = np.random.default_rng(1), pd.bdate_range("2015-01-01", "2019-12-31")
    months = days.to_period("M")
    signal = pd.Series(generator.normal(size=60), months.unique(), name="signal").rename_axis(
        "month"
    )
    drift = 0.002 * signal.shift(fill_value=0)[months].to_numpy()
    prices = pd.Series(np.exp(np.cumsum(drift + generator.normal(0, 0.002, len(days)))), days)
    desk.set_up("2017-01-02", {"FX": prices.round(6)}, SECTION)
    path = desk.folder / "macro.csv"
    signal[:-1].to_csv(path)
    desk.build("2019-12-30", only=STAGE)

    path.write_text("month,signal\n2019-11,1\n2019-12,oops\n2020-01,1\n")
    assert desk.build("2019-12-31", only=STAGE)["exchange_rate_scores"].rows == 2
    with open_published(Project(desk.folder)) as warehouse:
        said = "\n".join(health.needing_attention(Project(desk.folder), warehouse))
    assert f"macro failed to load: {path}, line 3: 'oops'" in said
    assert "forecasts of FX on 2019-12-31 are doubtful (nothing new of macro this month)" in said

    signal[-2:].to_csv(path)
    assert desk.build("2019-12-31", only=STAGE)[STAGE].span.first.isoformat() == "2019-12-31"
    assert desk.rows("SELECT DISTINCT status FROM exchange_rate_forecasts") == [("ok",)]
    scores = desk.query("FROM latest_exchange_rate_scores").set_index("model")
    assert scores["r2_oos"]["ols"] > 0.9 > 0.1 > scores["r2_oos"]["mean"]
    holm = multipletests(scores["cw_p_value"], method="holm")[1]
    assert scores["cw_holm_p_value"].tolist() == pytest.approx(holm)
    outcomes = desk.query("FROM exchange_rate_outcomes WHERE model = 'ols' ORDER BY date")
    moves = np.log(prices.round(6).resample("BME").last()).diff()["2017-02":]
    assert outcomes["log_return"].tolist() == pytest.approx(moves.tolist())


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"ols"', '"elastic_net"', "did you mean 'elastic-net'"),
        ('["FX"]', '["FY"]', "did you mean 'FX'"),
        ("window = 24", 'sets.one = ["macr"]', "did you mean 'macro'"),
        ("lag_months = 0", 'markets = ["FX"]', "either path or markets"),
        ("lag_months = 0", "lag_months = -1", "lag_months"),
        ('name = "macro"', 'name = "FX"', "already names another source"),
        ("predictors =", "# ", "FX has no predictors"),
    ],
)
def test_mistaken_settings_get_a_remedy(old, new, words):
    head = 'start = 2020-01-02\nmarkets = [{ symbol = "FX", source = "file", path = "x.csv" }]'
    with pytest.raises(UserError, match=words):
        parse_settings(head + SECTION.replace(old, new), Path("tailmill.toml"))


def test_the_example_needs_only_the_sample(tailmill, tmp_path):
    assert tailmill("init", "--example", "exchange-rates", "--project", tmp_path)[0] == 0
    path = tmp_path / "tailmill.toml"
    settings = parse_settings(path.read_text(), path)
    assert {market.source for market in settings.markets} == {"sample"}
    assert [block.path for block in settings.exchange_rates.predictors] == [None, None]
