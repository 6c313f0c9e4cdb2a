"""What the study calls the series, samples and portfolios that stand in for those of the source."""

from datetime import date

COMMODITIES, EQUITIES, DOLLAR, BONDS = "COMMODITIES", "SP500", "SYNTHETIC_DOLLAR", "US_10Y"
SERIES = {
    COMMODITIES: "the S&P GSCI",
    EQUITIES: "the S&P 500 total return index",
    DOLLAR: "the ICE US Dollar Index",
    BONDS: "the Barclays Aggregate bond index",
}
PAIRS = [(COMMODITIES, other) for other in (EQUITIES, DOLLAR, BONDS)]
BOOKS = {
    "CP-EQ": (COMMODITIES, EQUITIES),
    "CP-FX": (COMMODITIES, DOLLAR),
    "CP-BOND": (COMMODITIES, BONDS),
    "CP-EQ-FX": (COMMODITIES, EQUITIES, DOLLAR),
    "CP-EQ-FX-BOND": (COMMODITIES, EQUITIES, DOLLAR, BONDS),
}
WHOLE, EARLY, LATE = "1980 to 2018", "1980 to 2004", "2005 to 2018"
SAMPLES = {
    WHOLE: (date(1980, 1, 1), date(2018, 12, 31)),
    EARLY: (date(1980, 1, 1), date(2004, 12, 31)),
    LATE: (date(2005, 1, 1), date(2018, 12, 31)),
}
