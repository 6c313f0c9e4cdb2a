"""The one reader of users' files. What a file leaves ambiguous is an error, never a guess."""

from assets.files.prices import PriceFile, list_markets, read_markets, read_prices
from assets.files.sheet import Sheet, read_sheet

__all__ = ["PriceFile", "Sheet", "list_markets", "read_markets", "read_prices", "read_sheet"]
