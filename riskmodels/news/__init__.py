"""Indicators of news sentiment, and the long-short factors that are sorted on them."""

from riskmodels.news.factors import NewsFactor, NewsStudy
from riskmodels.news.indicators import INDICATORS
from riskmodels.news.simulation import SimulatedNews, simulate_news
from riskmodels.news.sorts import Sorting
from riskmodels.news.totals import daily_totals

__all__ = [
    "INDICATORS",
    "NewsFactor",
    "NewsStudy",
    "SimulatedNews",
    "Sorting",
    "daily_totals",
    "simulate_news",
]
