"""The risk of a book of long and short positions."""

from riskmodels.books.book import Book, Rate
from riskmodels.books.models import MODELS
from riskmodels.books.rolling import BookForecasts, Method, forecast_book

__all__ = ["MODELS", "Book", "BookForecasts", "Method", "Rate", "forecast_book"]
