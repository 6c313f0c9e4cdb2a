"""The bridge to Great Expectations, which gives the verdict on every row."""

from collections.abc import Mapping
from functools import cache, lru_cache
from typing import Any

import numpy as np
import pandas as pd

from assets.deferred import deferred_imports


class EvaluationError(RuntimeError):
    """An expectation gave no verdict, which is not the same as a pass."""


def rows_above(measure: np.ndarray, at_most: float, name: str) -> np.ndarray:
    """The positions at which an expectation of `measure <= at_most` fails."""
    if np.isnan(measure).any():
        # A range expectation passes over nulls, which would turn a broken rule into a pass.
        raise ValueError(f"rule {name} left rows unmeasured")
    # A verdict rests on the value alone. Most rules measure few values, and the same few.
    failing = _values_above(tuple(np.sort(pd.unique(measure))), at_most)
    return np.flatnonzero(np.isin(measure, failing))


@lru_cache(maxsize=64)
def _values_above(values: tuple[float, ...], at_most: float) -> np.ndarray:
    rows = pd.DataFrame({"measure": values}, dtype=float)
    kwargs = {"column": "measure", "max_value": at_most}
    return np.take(values, failing_rows(rows, "expect_column_values_to_be_between", kwargs))


def failing_rows(rows: pd.DataFrame, kind: str, kwargs: Mapping[str, Any]) -> np.ndarray:
    """The positions at which an expectation of this type fails."""
    batch = _batch_definition().get_batch({"dataframe": rows.reset_index(drop=True)})
    from great_expectations.expectations.registry import get_expectation_impl

    result_format = {"result_format": "COMPLETE", "return_unexpected_index_query": False}
    try:
        verdict = batch.validate(get_expectation_impl(kind)(**kwargs), result_format=result_format)
    except Exception as error:
        raise EvaluationError(f"{kind} of {dict(kwargs)} raised {error!r}") from error
    if "unexpected_index_list" not in verdict.result:
        raise EvaluationError(f"{kind} of {dict(kwargs)} gave {verdict.exception_info}")
    return np.array(verdict.result["unexpected_index_list"], dtype=int)


@cache
def _batch_definition() -> Any:
    # Only expectations of whole distributions need these, which are a quarter of its import.
    with deferred_imports("altair", "scipy.stats"):
        import great_expectations
    from great_expectations.data_context.types.base import ProgressBarsConfig

    context = great_expectations.get_context(mode="ephemeral")
    context.variables.progress_bars = ProgressBarsConfig(globally=False)
    source = context.data_sources.add_pandas("tailmill")
    return source.add_dataframe_asset("prices").add_batch_definition_whole_dataframe("all")
