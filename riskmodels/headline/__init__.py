"""The parts of the recommended forecast, which `forecast_risk` offers as "headline".

Its constants were pooled over futures and spreads up to 2012. Changing one in the light of later
data would make the published scores in-sample.
"""

__all__: list[str] = []
