"""Where the news factors stand now."""

from warehouse.declarations import View, number, text
from warehouse.tables.news import NEWS_INDICATORS, NEWS_PERFORMANCE

_SCORES = (
    *("indicator", "date", "n", "annual_return", "annual_volatility", "worst", "best", "sharpe"),
    *("max_drawdown", "net_annual_return", "stocks", "t_statistic", "status"),
)

CURRENT_NEWS = View(
    "current_news",
    "Every stock's news indicators at the last month end that has any.",
    NEWS_INDICATORS.columns,
    f"""
    SELECT {", ".join(NEWS_INDICATORS.column_names)} FROM news_indicators
    WHERE date = (SELECT max(date) FROM news_indicators)
    """,
)

NEWS_FACTOR_SCORES = View(
    "news_factor_scores",
    "Each news factor's record so far, the hurdles that it passes, and its alpha.",
    (
        *(NEWS_PERFORMANCE[name] for name in _SCORES),
        text("hurdles_passed", "The tests of news_hurdles that it passes; NULL for none."),
        number("alpha", "Against the benchmark factors; a fraction a month."),
        number("alpha_t_statistic", "Newey-West t of alpha."),
    ),
    f"""
    SELECT {", ".join(f"p.{name}" for name in _SCORES)},
           (SELECT string_agg(test, ', ' ORDER BY t_hurdle, test) FROM news_hurdles h
            WHERE h.date = p.date AND abs(p.t_statistic) > t_hurdle),
           r.estimate, r.t_statistic
    FROM news_performance p
    LEFT JOIN news_regressions r ON r.indicator = p.indicator AND r.date = p.date AND term = 'alpha'
    WHERE region = 'all' AND weighting = 'equal' AND lag = 0
        AND p.date = (SELECT max(date) FROM news_performance)
    """,
)
