"""The parts of a study's settings that name markets."""

from collections.abc import Iterable, Mapping

from assets.settings.templates import market_entry, ready_markets


def sample_markets(symbols: Iterable[str] = (), *others: Mapping[str, str]) -> str:
    """[[markets]] for symbols that `init` lists, and for others given by symbol and ticker."""
    ready = {market["symbol"]: market for market in ready_markets("sample")}
    more = ({"symbol": other["symbol"], "source": "sample", **other} for other in others)
    return "".join(map(market_entry, [*(ready[symbol] for symbol in symbols), *more]))


def inline_weights(weights: Mapping[str, float], digits: int = 6) -> str:
    pairs = (f"{symbol} = {weight:.{digits}g}" for symbol, weight in weights.items())
    return f"{{ {', '.join(pairs)} }}"
