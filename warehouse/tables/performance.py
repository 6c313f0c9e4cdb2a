"""The columns of every table that scores a strategy."""

from warehouse.declarations import count, number

PERFORMANCE = (
    count("n", "Periods scored."),
    number("cumulative_return", "Compounded over all the periods, a fraction."),
    number("annual_return", "Arithmetic mean return, times the periods in a year."),
    number("annual_growth", "Compound return a year."),
    number("annual_volatility", "Standard deviation of returns, annualised."),
    number("sharpe", "Mean return over cash per unit of volatility, annualised."),
    number("downside_sharpe", "Sharpe ratio with sqrt(2) semideviations for volatility."),
    number("sortino", "Mean return per root mean square of the losses, annualised."),
    number("omega", "Gains over losses; NULL with no loss."),
    number("max_drawdown", "Largest share of wealth lost from a peak; positive."),
    number("calmar", "annual_return / max_drawdown; NULL with no drawdown."),
    number("var", "Realised VaR of one period at the table's tail probability; a positive loss."),
    number("es", "Realised ES of one period at the table's tail probability; a positive loss."),
    number("es_ratio", "One period's mean return over cash, per unit of es."),
    number("worst", "Lowest return of a period, a fraction."),
    number("best", "Highest return of a period, a fraction."),
    number("share_positive", "Share of periods with a gain."),
)
