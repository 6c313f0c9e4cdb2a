import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import tailmill
from riskmodels.forecasting import forecast_risk
from tests.support.markets import garch_prices

SMALL = {"window": 100, "tail_probs": 0.025}
CLOSES = garch_prices(160, 1, "2020-01-02").rename("GOLD")
RETURNS = np.log(CLOSES).diff()
FIGURES = ["var", "es"]


@pytest.fixture(scope="module")
def result():
    return tailmill.forecast(prices=CLOSES, **SMALL)


def test_dirty_prices_give_the_pipelines_findings_forecasts_and_backtests(desk):
    dirty = CLOSES.drop(CLOSES.index[120:126])
    dirty.iloc[140] *= 100
    sections = "[forecasts]\nwindow = 100\ntail_probs = [0.025]\nmodels = ['headline', 'hs']"
    desk.set_up("2020-01-02", {"GOLD": dirty}, f"{sections}\n[combinations]\nrules = []")
    desk.build(only="backtests")
    found = tailmill.forecast(dirty, models=["headline", "hs"], **SMALL)

    assert {"missing_days", "unit_spike"} <= set(found.findings["rule"])
    assert "unit_spike (1)" in repr(found)
    stored = desk.query("FROM risk_forecasts ORDER BY model, side, date")
    pd.testing.assert_frame_equal(found.history, stored[found.history.columns])
    tests = desk.query("""
        FROM backtests WHERE span = 'all' QUALIFY date = max(date) OVER ()
        ORDER BY model, side, test
    """)
    pd.testing.assert_frame_equal(found.backtest(), tests[found.backtest().columns])


def test_the_latest_is_the_released_functions_last_row(result):
    direct = forecast_risk(RETURNS.dropna(), window=100, tail_probs=[0.025])
    last = direct[direct["date"] == CLOSES.index[-1]].sort_values("side")
    assert list(result.latest)[:6] == ["symbol", "side", "tail_prob", "date", "var", "es"]
    assert result.latest[FIGURES].to_numpy() == pytest.approx(last[FIGURES].to_numpy(), rel=1e-12)


def downloaded(tickers, by_ticker=False):
    """As yfinance.download lays it out."""
    bars = {"Close": CLOSES, "High": np.nan, "Low": np.nan, "Open": CLOSES + 1, "Volume": 1000}
    frame = pd.concat(dict.fromkeys(tickers, pd.DataFrame(bars)), axis=1, names=["Ticker", "Price"])
    frame = frame if by_ticker else frame.swaplevel(axis=1).sort_index(axis=1)
    return frame.rename_axis("Date")


SHAPES = {
    "newest first": {"prices": CLOSES[::-1]},
    "east of UTC": {"prices": CLOSES.tz_localize("Asia/Tokyo")},
    "saved in UTC": {
        "prices": CLOSES.tz_localize("Europe/Berlin").tz_convert("UTC"),
        "timezone": "Europe/Berlin",
    },
    "text dates": {"prices": CLOSES.set_axis(CLOSES.index.strftime("%d/%m/%Y"))},
    "calendar days": {"prices": CLOSES.asfreq("D")},
    "a column of dates": {"prices": CLOSES.rename_axis("date").reset_index()},
    "long": {
        "prices": pd.DataFrame({"day": CLOSES.index, "symbol": "GOLD", "close": CLOSES.values})
    },
    "downloaded": {"prices": downloaded(["GOLD"])},
    "log returns": {"returns": RETURNS[::-1]},
    "simple returns": {"simple_returns": CLOSES.pct_change().dropna().to_frame()},
}


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_of_the_same_prices_gives_the_same_forecast(result, shape):
    found = tailmill.forecast(**SHAPES[shape], **SMALL)
    pd.testing.assert_frame_equal(found.history, result.history, rtol=1e-9)


@pytest.mark.parametrize(
    ("prices", "symbols"),
    [
        (downloaded(["SPY", "C"], by_ticker=True), ["SPY", "C"]),
        (pd.DataFrame({"Value": CLOSES, "<b>Growth": CLOSES}), ["Value", "<b>Growth"]),
    ],
)
def test_each_market_of_a_frame_keeps_its_name(result, prices, symbols):
    found = tailmill.forecast(prices, **SMALL)
    assert found.latest["symbol"].unique().tolist() == symbols
    assert found.latest["es"].tolist() == result.latest["es"].tolist() * 2
    assert "<b>" not in found._repr_html_() + found.plot().layout.annotations[1].text


def test_a_printed_result_hides_no_doubt():
    prices = {"GOLD": CLOSES.rename("GC=F"), "EARLY": CLOSES[:-3], "LAST": CLOSES.copy()}
    prices["LAST"].iloc[-1] = -1
    levels = [np.float32(0.01), 1 - 0.975, 0.05, 0.1, 0.2]
    found = tailmill.forecast(prices, models="hs", window=100, tail_probs=levels)
    assert set(found.latest["tail_prob"]) == {0.01, 0.025, 0.05, 0.1, 0.2}
    assert "GOLD: Unadjusted splice" in repr(found)
    assert f"EARLY is from {CLOSES.index[-4]:%Y-%m-%d}" in repr(found)
    assert "24 of 30 rows are shown.\nLAST: the day's return is not usable." in repr(found)


def test_a_misspelt_argument_is_named():
    with pytest.raises(TypeError, match=r"no argument 'model'\. Did you mean models="):
        tailmill.forecast(CLOSES, model="hs")


def test_a_query_takes_what_comes_out_of_a_frame(result):
    days = result.history["date"].to_numpy()
    assert len(result.sql("FROM prices WHERE date >= ? LIMIT ?", days[-1], np.int64(3))) == 1


def test_a_file_is_named_after_itself(result, tmp_path):
    CLOSES.rename("Close").rename_axis("Date").to_csv(tmp_path / "GOLD.csv")
    pd.testing.assert_frame_equal(
        tailmill.forecast(tmp_path / "GOLD.csv", **SMALL).latest, result.latest
    )


def test_the_plot_marks_the_returns_beyond_var(result):
    traces = {one.name: pd.Series(one.y, one.x) for one in result.plot(side="short").data}
    assert traces["Return"].to_numpy() == pytest.approx(RETURNS[101:].to_numpy())
    beyond = traces["Return"][traces["Return"] > traces["VaR"]]
    assert traces["Breach"].to_dict() == beyond.to_dict() != {}
    assert (traces["ES"] > traces["VaR"]).all()
    with pytest.raises(ValueError, match=r"Choose from \[0.025\]"):
        result.plot(tail_prob=0.01)


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        ({"returns": CLOSES}, "prices="),
        ({"prices": RETURNS}, "returns="),
        ({"prices": 1 + RETURNS}, "returns="),
        ({"returns": 100 * RETURNS}, "Divide by 100"),
        ({"prices": CLOSES, "tail_probs": 0.975}, "write 0.025"),
        ({"prices": CLOSES, "tail_probs": 2.5}, "0.025"),
        ({"prices": CLOSES}, "shorter window="),
        ({"prices": {"A": CLOSES, "B": CLOSES[:50]}, **SMALL}, "for B: .* shorter window="),
        ({"prices": CLOSES, "models": "garch-fsh"}, "did you mean 'garch-fhs'"),
        ({"prices": CLOSES.to_numpy()}, "indexed by date"),
        ({"prices": CLOSES.reset_index(drop=True)}, "Index it by date"),
        ({"prices": CLOSES[::5]}, "^prices.* daily bars"),
        ({"prices": CLOSES, "returns": RETURNS}, "exactly one"),
        ({"prices": CLOSES, "start": "2030-01-01"}, "earlier"),
        ({"prices": CLOSES, "timezone": "Mars"}, "Asia/Tokyo"),
        ({"prices": "no-such.csv"}, "no-such.csv"),
        ({"prices": CLOSES, "window": 10}, "^window should be"),
        ({"prices": CLOSES > 100}, r"^prices\['GOLD'\]: 'True' .* make it NaN"),
        ({"prices": CLOSES.tz_localize("Asia/Tokyo").tz_convert("UTC")}, "Set timezone= to"),
        ({"prices": CLOSES.shift(70 * 364, "D")}, "in the future"),
        ({"prices": CLOSES - CLOSES.median(), **SMALL}, "pass its legs"),
        ({"returns": pd.concat([RETURNS.rename("Close")] * 2, axis=1)}, "its own name"),
    ],
)
def test_a_slip_says_what_to_pass(arguments, remedy):
    with pytest.raises(ValueError, match=remedy):
        tailmill.forecast(**arguments)


@pytest.mark.parametrize(("slip", "words"), [(CLOSES, "like prices"), (100 * RETURNS, "percent")])
def test_the_released_function_warns_and_still_answers(slip, words):
    with pytest.warns(UserWarning, match=words):
        assert not forecast_risk(slip, "hs", window=100).empty


def test_the_import_is_light_and_a_forecast_loads_no_dagster():
    script = """
import sys, tailmill
print(sorted({"duckdb", "numpy", "pandas", "pydantic"} & set(sys.modules)))
from tests.support.markets import garch_prices
tailmill.forecast(garch_prices(110, 1), models="hs", window=100)
print("dagster" in sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.split() == ["[]", "False"], done.stderr
