"""Run the estimator study at full size and compare it with Table 1.1 of Mehlitz (2021).

Run `python -m benchmarks.study REFERENCE.csv`. The file has a row for each published cell, with
the columns metric, gamma, n, setting, estimator, value, tolerance and note. The exit code is 1 if
a cell misses its tolerance. A cell without one is known not to reproduce, and is only listed.
"""

import argparse
import resource
import sys
import time
from pathlib import Path

import pandas as pd

from riskmodels.estimators import score_estimators

CELL = ["metric", "setting", "estimator"]


def compare(scores: pd.DataFrame, reference: pd.DataFrame) -> pd.DataFrame:
    """The published cells, each with `ours` and whether it is `missed`."""
    overall = scores.groupby("estimator")[["mape", "rsd"]].mean().reset_index().assign(setting="f")
    truth = scores[["setting", "true_es"]].drop_duplicates().assign(estimator="TRUE")
    ours = pd.concat([scores, overall, truth]).melt(CELL[1:], var_name="metric", value_name="ours")
    cells = reference.assign(metric=reference["metric"].str.lower()).merge(ours, "left", CELL)
    within = (cells["ours"] - cells["value"]).abs() <= cells["tolerance"]
    return cells.assign(missed=cells["tolerance"].notna() & ~within)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reference", type=Path, help="the published cells, as CSV")
    parser.add_argument("--samples", type=int, default=100_000, help="samples in each setting")
    parser.add_argument("--seed", type=int, default=0, help="chooses the samples")
    options = parser.parse_args()
    if not options.reference.is_file():
        parser.error(f"{options.reference} is not a file")

    reference = pd.read_csv(options.reference)
    n, tail_prob = int(reference["n"].iloc[0]), 1 - reference["gamma"].iloc[0]
    start = time.process_time()
    scores = score_estimators(n, tail_prob, options.samples, seed=options.seed)
    seconds = time.process_time() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)

    cells = compare(scores, reference)
    held, missed = cells["tolerance"].notna(), cells["missed"]
    for title, rows, last in (("No tolerance", ~held, "note"), ("Missed", missed, "tolerance")):
        if rows.any():
            table = cells.loc[rows, [*CELL, "value", "ours", last]].round(3)
            print(title, table.to_string(index=False), "", sep="\n")
    print(f"{held.sum() - missed.sum()} of {held.sum()} cells are within their tolerance.")
    print(f"CPU time {seconds:.1f} s, peak memory {megabytes:.0f} MB")
    return int(missed.any())


if __name__ == "__main__":
    raise SystemExit(main())
