"""The bridge to Great Expectations, which gives the verdict on every row."""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd


def rows_above(measure: np.ndarray, at_most: float, name: str) -> np.ndarray:
    """The positions at which an expectation of `measure <= at_most` fails."""
    from great_expectations import expectations

    if np.isnan(measure).any():
        # A range expectation passes over nulls, which would turn a broken rule into a pass.
        raise ValueError(f"rule {name} left rows unmeasured")
    batch = _batch_definition().get_batch({"dataframe": pd.DataFrame({name: measure})})
    expectation = expectations.ExpectColumnValuesToBeBetween(column=name, max_value=at_most)
    result_format = {"result_format": "COMPLETE", "return_unexpected_index_query": False}
    verdict = batch.validate(expectation, result_format=result_format)
    if "unexpected_index_list" not in verdict.result:
        raise RuntimeError(f"rule {name} could not be evaluated: {verdict.exception_info}")
    return np.array(verdict.result["unexpected_index_list"], dtype=int)


@cache
def _batch_definition() -> Any:
    import great_expectations
    from great_expectations.data_context.types.base import ProgressBarsConfig

    context = great_expectations.get_context(mode="ephemeral")
    context.variables.progress_bars = ProgressBarsConfig(globally=False)
    source = context.data_sources.add_pandas("tailmill")
    return source.add_dataframe_asset("prices").add_batch_definition_whole_dataframe("all")
