"""How our value must stand to a peer's: equal, or different in a known way."""

import numpy as np
from pytest import approx  # noqa: PT013
from scipy import stats

from riskmodels.backtesting import ForecastRecord, run_backtests
from riskmodels.distributions import CornishFisher
from tests.riskmodels.peers.ours import (
    FILTERS,
    filter_fit,
    filter_of,
    log_likelihood,
    ours,
    read,
    read_rows,
    record,
)


def closed_form(row):
    # R takes small p-values as one less a cdf, which leaves an absolute error.
    assert ours(row) == approx(row.value, rel=1e-8, abs=1e-15)


def fit(row):
    if row.quantity == "adcc_t.nu":
        # The likelihood is flat in a large nu, and the search moves its reciprocal.
        assert 1 / ours(row) == approx(1 / row.value, abs=1e-4)
    else:
        # CAViaR's values are printed to five places, and a DCC weight may be zero.
        places = 1e-5 if row.model in ("caviar", "adcc_t") else 0
        assert ours(row) == approx(row.value, rel=1e-4, abs=places)


def other_start_values(row):
    """rugarch starts its recursion otherwise, so its peak lies a little beside ours."""
    aparch = row.model == "aparch"
    assert 0 <= _lead_in_likelihood(row) < (1 if aparch else 0.1)
    if row.field == "next_sigma":
        _same_recursion(row)
        assert ours(row) == approx(row.value, rel=0.0165 if aparch else 0.002)
    elif not aparch:  # APARCH's parameters trade off along a ridge.
        assert ours(row) == approx(row.value, abs=2e-3)


def outside_our_guards(row):
    """rugarch's estimate breaks a guard that ours keeps, at a cost in likelihood."""
    cost = -_lead_in_likelihood(row)
    assert _keeps_guards(row.model, filter_fit(filter_of(row), row.path).parameters)
    if "sp500" in row.input:
        assert cost == approx({"egarch": 4.2, "aparch": 10.6}[row.model], abs=0.05)
    else:
        assert 0 < cost < 1
    if row.field == "next_sigma":
        _same_recursion(row)


def other_mean(row):
    """Laurent's APARCH has a constant mean. Beside our AR(1), it is nearly as likely as ours."""
    assert 0 <= _lead_in_likelihood(row) < 1


def moving_start_variance(row):
    """The benchmark's start variance moves with its mean, which shows in the mean's third digit."""
    assert ours(row) == approx(row.value, rel=5e-3)


def added_regressor(row):
    """GAS's DQ is ours with one more regressor, the last squared return."""
    days = read(row.path)
    loss, var, p = days["loss"].to_numpy(), days["var"].to_numpy(), days["tail_prob"][0]
    hit = (loss > var) - p
    columns = [np.ones(len(hit) - 4), var[4:], *(hit[4 - lag : -lag] for lag in range(1, 5))]

    def dq(columns):
        x = np.column_stack(columns)
        statistic = hit[4:] @ x @ np.linalg.lstsq(x, hit[4:], rcond=None)[0] / (p * (1 - p))
        return statistic if row.field == "statistic" else stats.chi2.sf(statistic, len(columns))

    assert ours(row) == approx(dq(columns), rel=1e-8, abs=0)
    assert row.value == approx(dq([*columns, loss[3:-1] ** 2]), rel=1e-8, abs=1e-15)


def breach_on_day_one(row):
    """tstests errs on such a record. rugarch does not."""
    (rugarch,) = (
        other.value
        for other in read_rows(row.folder)
        if (other.quantity, other.input) == (row.quantity, row.input) and "rugarch" in other.peer
    )
    assert ours(row) == approx(rugarch, rel=1e-8)
    assert row.value != approx(rugarch, rel=0.01)


def bootstrapped_reference(row):
    """esback's test is our standardised one with other draws. Its raw form has a sigma of one."""
    days, size, name = read(row.path), int(row.setting("B")), "mcneil_frey_standardised"
    sigma = days["sigma"] if "standardised" in row.settings else np.ones(len(days))
    own = ForecastRecord(days["loss"], days["var"], days["es"], days["tail_prob"][0], sigma=sigma)
    result = run_backtests(own, tests=name, simulations=size)[name]
    _within_sampling_error(result.p_value.item(), row.value, size)


def other_resamples(row):
    """Two bootstraps with their own draws, which keep the same models in the 90% set."""
    _within_sampling_error(ours(row), row.value, int(row.setting("B")))
    assert (ours(row) < 0.1) == (row.value < 0.1)


def two_steps(row):
    """esback fits both regressions jointly. The verdicts part only on 250 days of Brent."""
    if row.input == "record_brent_skewt_250d.csv":
        assert ours(row) == approx(0.49, abs=0.005)
        assert row.value < 0.01
    else:
        assert (ours(row) < 0.05) == (row.value < 0.05)


def pareto_tail(row):
    """MATLAB simulates the named law. Our tail is lighter than t(3), and heavier than the rest."""
    wider = abs(ours(row) / row.value)
    if row.setting("law") != "t3":
        assert 1 < wider < 1.2
    elif row.field == "p_value":
        assert ours(row) == approx(0.0098, abs=5e-5)
        assert wider < 1
    else:
        assert 1 / 1.2 < wider < 1


def modified_es(row):
    """Boudt's ES integrates an Edgeworth density beyond our VaR. Ours averages the quantiles."""
    law = CornishFisher.fit(read(row.path)[row.setting("column")].to_numpy())
    p = float(row.setting("tail_prob"))
    s, k, h = law.parameters["skewness"], law.parameters["excess_kurtosis"], law.quantile(p)
    terms = h**3 * s / 6 + (h**6 - 9 * h**4 + 9 * h**2 + 3) * s**2 / 72
    terms += (h**4 - 2 * h**2 - 1) * k / 24
    assert row.value == approx(stats.norm.pdf(h) * (1 + terms) / p, rel=1e-8)
    assert ours(row) > -h
    assert ours(row) != approx(row.value, rel=0.01)


def _within_sampling_error(one, other, draws):
    """Four standard errors of the difference between two shares."""
    share = max((one + other) / 2, 1 / draws)
    assert one == approx(other, abs=4 * np.sqrt(2 * share * (1 - share) / draws))


def _peer_parameters(row):
    """The peer's whole estimate, with our values for whatever it does not give."""
    theirs = {
        other.field: other.value
        for other in read_rows(row.folder)
        if (other.model, other.input, other.peer) == (row.model, row.input, row.peer)
    }
    return {**filter_fit(filter_of(row), row.path).parameters, **theirs}


def _lead_in_likelihood(row):
    reached = filter_fit(filter_of(row), row.path).log_likelihood
    return reached - log_likelihood(row, _peer_parameters(row))


def _same_recursion(row):
    path = filter_of(row).run(_peer_parameters(row), read(row.path)["r"].to_numpy())
    assert path.sigma[-1] == approx(row.value, rel=1e-8)


def _keeps_guards(model, parameters):
    if model == "egarch":
        return parameters["alpha"] >= abs(parameters["gamma"]) - 1e-9
    return model != "aparch" or parameters["delta"] >= 1 - 1e-9


_CLOSED_FORMS = {
    *("kupiec", "christoffersen", "christoffersen_independence", "duration", "dynamic_quantile"),
    *("du_escanciano_unconditional", "du_escanciano_conditional", "conditional_calibration"),
    *("mcneil_frey", "mincer_zarnowitz", "tick_loss", "fz0", "cf"),
}
_FITS = {"garch", "gpd", "skewt", "t", "tcopula", "clayton", "gumbel", "dcc", "adcc_t", "caviar"}


def relation_of(row):
    """None for a row of no known kind."""
    match row.model, row.peer.split()[0]:
        case model, "rugarch" if model in FILTERS:
            kept = _keeps_guards(model, _peer_parameters(row))
            return other_start_values if kept else outside_our_guards
        case "aparch", "Laurent":
            return other_mean
        case "garch", "Fiorentini-Calzolari-Panattoni" if row.field == "const":
            return moving_start_variance
        case "dynamic_quantile", "GAS" if "peer adds" in row.settings:
            return added_regressor
        case "duration", "tstests" if record(row.path).breach[0]:
            return breach_on_day_one
        case "mcneil_frey", "esback":
            return bootstrapped_reference
        case "mcs", "MCS":
            return other_resamples
        case "es_regression", "esback":
            return two_steps
        case "acerbi_szekely_z2" | "acerbi_szekely_ridge", "MATLAB":
            return pareto_tail
        case "cf", "PerformanceAnalytics" if "modified ES" in row.settings:
            return modified_es
        case model, _ if model in _CLOSED_FORMS:
            return closed_form
        case model, _ if model in _FITS:
            return fit
    return None
