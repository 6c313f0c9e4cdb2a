"""Source `contracts`: single futures contracts, joined so that no return spans two."""

from assets.sources.contracts.loading import load_contracts
from assets.sources.contracts.serving import serve_contracts

__all__ = ["load_contracts", "serve_contracts"]
