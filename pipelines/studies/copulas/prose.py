"""The page's sentences, each worked out from the settings or the results."""

from collections.abc import Iterator
from itertools import chain

from pipelines.report.blocks import figure, level
from pipelines.studies.copulas import published, results
from pipelines.studies.copulas.names import SERIES
from pipelines.studies.frames import like_the_first
from pipelines.studies.study import StudyReading
from pipelines.studies.tables import span
from pipelines.words import counted, listed

_SAME_MARGINS = "normal-copula-dcc"
_BENCHMARKS = ("normal-dcc", "riskmetrics")
_TESTS = {
    "christoffersen": "conditional coverage",
    "dynamic_quantile": "the dynamic quantile test",
    "mcneil_frey": "McNeil and Frey's test of ES",
}


def findings(reading: StudyReading) -> list[str]:
    tested = chain(_breaches(reading), _other_tests(reading))
    paragraphs = (_constant(reading), _moving(reading), tested, _scores(reading))
    return list(filter(None, map(" ".join, paragraphs)))


def design(reading: StudyReading) -> list[str]:
    paragraphs = (_stand_ins(reading), _samples(reading), _books(reading))
    return list(filter(None, map(" ".join, paragraphs)))


def differences(reading: StudyReading) -> list[str]:
    parts = (_other_data, _other_margins, _other_copulas, _other_backtests)
    return list(filter(None, (" ".join(part(reading)) for part in parts)))


def _constant(reading: StudyReading) -> Iterator[str]:
    fits = results.constant_fits(reading).dropna(subset="aic")
    if (best := fits[fits["aic_rank"] == 1]).empty:
        return
    wins = best["family"].value_counts(sort=False)
    yield (
        f"In-sample, the {wins.idxmax()} copula has the best AIC in {wins.max()} of "
        f"{counted(len(best), 'case')} of a pair and a sample."
    )
    of_t = fits[fits["family"] == "t"]
    yield (
        "Under the t copula, the chance that one series crashes given that the other does is "
        f"{span(of_t['lower_tail'], '.1%')} in the limit."
    )
    corners = results.of_pairs(reading, "in_sample_quantile_dependence", "corner")
    observed = corners.query("corner == 'lower' and tail_prob == 0.05")["dependence"]
    yield (
        f"Of one series' worst 5% of days, {span(observed, '.0%')} were among the other's, where "
        "chance alone gives 5%."
    )
    if len(first := like_the_first(of_t, "pair")) > 1:
        each = (f"{figure(row.rho).text} on {row.sample}" for row in first.itertuples())
        yield f"The t copula's correlation for {first['pair'].iloc[0]} is {listed(each)}."


def _moving(reading: StudyReading) -> Iterator[str]:
    tests = results.dependence_tests(reading).query("test == 'break_anywhere'")
    if not (tests := like_the_first(tests.dropna(subset="p_value"), "sample")).empty:
        significance = reading.settings.backtests.significance
        yield (
            f"On {tests['sample'].iloc[0]}, the test for a break at an unknown date rejects "
            f"constant dependence at {level(significance)} in "
            f"{(tests['p_value'] < significance).sum()} of {counted(len(tests), 'pair')}."
        )
    fits = results.dynamic_fits(reading).query("model == 'gas-t'").dropna(subset="nu")
    if not (fits := like_the_first(fits, "sample")).empty:
        gains = fits["log_likelihood"] - fits["constant_log_likelihood"]
        fixed = (
            results.constant_fits(reading).query("family == 't'").merge(fits[["sample", "pair"]])
        )
        yield (
            f"Letting the correlation move raises the t copula's log-likelihood by "
            f"{span(gains, '.0f')}, and its nu is then {span(fits['nu'], '.0f')}, where it was "
            f"{span(fixed['nu'], '.0f')}. A higher nu is nearer to the normal copula."
        )


def _breaches(reading: StudyReading) -> Iterator[str]:
    counts = results.breach_counts(reading)
    if (counts := counts[counts["tail_prob"] == counts["tail_prob"].min()]).empty:
        return
    kupiec = results.backtests(reading).query("test == 'kupiec'")
    groups = {"the t copula": results.of_copula_models(counts)} | {
        str(model): own
        for model, own in counts.groupby("model", sort=False)
        if model not in results.T_COPULAS
    }
    parts = []
    for name, own in groups.items():
        if own.empty:
            continue
        verdicts = kupiec.merge(own[["symbol", "model", "tail_prob"]])["verdict"]
        rejected = f" (Kupiec rejects {(verdicts == 'reject').sum()} of {len(verdicts)})"
        parts.append(f"{span(own['rate'], '.2%')} under {name}{rejected * bool(len(verdicts))}")
    yield (
        f"Out of sample, the share of days on which a book's {level(counts['tail_prob'].iloc[0])} "
        f"VaR was breached is {listed(parts, len(parts))}."
    )


def _other_tests(reading: StudyReading) -> Iterator[str]:
    tests = results.of_copula_models(results.backtests(reading)).dropna(subset="p_value")
    parts = [
        f"{words} in {(own == 'reject').sum()} of {len(own)}"
        for test, words in _TESTS.items()
        if len(own := tests["verdict"][tests["test"] == test])
    ]
    if parts:
        yield f"Over all books and levels, the t copula fails {listed(parts)}."


def _scores(reading: StudyReading) -> Iterator[str]:
    rows = results.comparisons(reading)
    significant = rows["p_value"] < reading.settings.comparisons.significance
    rows = rows.assign(
        better=significant & (rows["statistic"] < 0), worse=significant & (rows["statistic"] > 0)
    )
    to_benchmarks = results.of_copula_models(rows[rows["rival"].isin(_BENCHMARKS)])
    # GAS differs from the normal copula in its dynamics too, so it serves only where DCC is absent.
    to_normal = rows[rows["rival"] == _SAME_MARGINS]
    of_dcc = to_normal[to_normal["model"] != "t-copula-gas"]
    to_normal = results.of_copula_models(to_normal if of_dcc.empty else of_dcc)
    for own, rival in (
        (to_benchmarks, "a benchmark with normal margins"),
        (to_normal, "a normal copula on the same margins"),
    ):
        if not own.empty:
            yield (
                f"Against {rival}, the t copula's FZ0 loss is significantly lower in "
                f"{own['better'].sum()} of {counted(len(own), 'comparison')}, and higher in "
                f"{own['worse'].sum()}."
            )
    if len(to_normal) and to_normal["better"].mean() < to_benchmarks["better"].mean() / 2:
        yield "So its lead owes more to the margins than to tail dependence."


def _stand_ins(reading: StudyReading) -> Iterator[str]:
    settings = reading.settings
    if used := [symbol for symbol in SERIES if symbol in settings.symbols]:
        yield f"The stand-ins are {listed(f'{symbol} for {SERIES[symbol]}' for symbol in used)}."
    for index in settings.indices:
        total = sum(index.weights.values())
        members = listed((f"{name} {w / total:.0%}" for name, w in index.weights.items()), 12)
        times = f"{index.leverage:g} times the return of " if index.leverage else ""
        yield f"{index.symbol} earns {times or 'the return of '}{members}."
    if settings.indices:
        yield "Until a member's prices begin, the others share its weight."


def _samples(reading: StudyReading) -> Iterator[str]:
    chosen = reading.settings.in_sample
    if not (chosen.samples and chosen.copulas.pairs):
        yield "No copula is fitted to a whole sample: [in_sample] needs samples and copulas.pairs."
        return
    filters = listed(f"{name} for {symbol}" for symbol, name in chosen.copula_margins.items())
    samples = listed(sample.name for sample in chosen.samples)
    yield (
        f"In-sample, margins and copulas are fitted afresh to each sample: {samples}. "
        f"A margin is a volatility filter and a skewed t, and the filter is {filters}. Bands and "
        f"p-values rest on {reading.settings.dependence.bootstraps:,} resamples."
    )


def _books(reading: StudyReading) -> Iterator[str]:
    settings = reading.settings
    if not settings.books:
        yield "Nothing is backtested: the settings have no [[books]]."
        return
    held = (f"{b.name} ({', '.join(b.members) or 'its own positions'})" for b in settings.books)
    windows = dict.fromkeys(f"{b.window or settings.forecasts.window:,}" for b in settings.books)
    yield (
        f"Out of sample, the books {listed(held)} are forecast each day from {settings.start}. "
        f"The models are refitted {listed(dict.fromkeys(b.refit for b in settings.books))} on the "
        f"last {listed(windows)} days."
    )
    if any(set(book.models) & set(results.T_COPULAS) for book in settings.books):
        yield (
            "A book's t copula is t-copula-gas where it has that, which is the source's model of a "
            "pair, and otherwise a t copula with DCC, since the source does not say how it joins "
            "more than two series. The copula models share margins with skewed t tails."
        )


def _other_data(reading: StudyReading) -> Iterator[str]:
    if (ours := published.t_copulas(reading).dropna()).empty:
        return
    gaps = (ours - published.T_COPULA).dropna()
    yield (
        "The source has licensed indices, and its bond index begins in "
        f"1989. Over {counted(len(gaps), 'fit')} of the t copula, our correlation is within "
        f"{gaps['rho'].abs().max():.2f} of the published one, and our nu is higher in "
        f"{(gaps['nu'] > 0).sum()}. That parameter rests on a few extreme days, so it is the less "
        "certain of the two."
    )


def _other_margins(reading: StudyReading) -> Iterator[str]:
    tests = results.margin_tests(reading).pipe(published.whole).dropna(subset="p_value")
    if tests.empty:
        return
    rejected = tests["symbol"][tests["p_value"] < reading.settings.backtests.significance]
    yield "We fit each filter first and the skewed t afterwards. The source fits them together."
    if not rejected.empty:
        yield (
            f"Cramér-von Mises rejects our margin of {listed(rejected)}, and none of the source's. "
            "Our p-value allows for the estimated parameters. One that does not is far too high."
        )


def _other_copulas(reading: StudyReading) -> Iterator[str]:
    fits = results.constant_fits(reading).pipe(published.whole).query("family == 'clayton'")
    if (fits["theta"] == 0).any():
        yield (
            "The source lets Clayton's theta go below zero, where it has no tail dependence. Ours "
            "stops at zero, and the rotations by 90 and 270 degrees give negative dependence."
        )
    if not results.dynamic_fits(reading).pipe(published.whole).query("model == 'gas-t'").empty:
        yield (
            "The published GAS fits look unconverged, so they are no target: that with the dollar "
            "scores below the constant copula that it nests, and two share one beta to four digits."
        )


def _other_backtests(reading: StudyReading) -> Iterator[str]:
    if not (counts := results.breach_counts(reading)).empty:
        yield (
            "The published backtests are in-sample: their parameters had seen every day that was "
            f"tested. Ours are out of sample, from {reading.settings.start} to {reading.day}. The "
            "source also sets skewed t margins against benchmarks with normal ones, so its result "
            "cannot be credited to tail dependence."
        )
        if _SAME_MARGINS in set(counts["model"]):
            yield "The normal copula here separates the two."
