"""Whole-sample copulas in the test world, and the settings that ask for them."""

import re

import pytest
from scipy import stats

from assets.settings import Settings
from riskmodels.dependence import StudentCopula
from riskmodels.distributions import SkewedT


@pytest.fixture(scope="module")
def residuals(built_world):
    """On days whose eve both markets traded too, which no holiday changes."""
    return built_world.query(
        """
        SELECT return_date, a.z AS a, b.z AS b
        FROM in_sample_residuals a JOIN in_sample_residuals b USING (sample, filter, return_date)
        WHERE a.symbol = 'GOLD' AND b.symbol = 'STOCKS' AND filter = 'garch' ORDER BY 1
        """
    ).set_index("return_date")


def test_a_copula_is_fitted_to_the_pits_of_the_stored_residuals(built_world, residuals):
    [fit] = built_world.query("FROM in_sample_copula_fits WHERE family = 't'").itertuples()
    u, v = (SkewedT.fit(z).cdf(z) for z in residuals.to_numpy().T.copy())
    assert (fit.n, str(fit.date.date())) == (len(u), "2020-06-27")
    assert fit.log_likelihood == pytest.approx(
        StudentCopula(fit.rho, fit.nu).log_density(u, v).sum()
    )
    nested = (
        "SELECT constant_log_likelihood FROM in_sample_dynamic_copula_fits WHERE model = 'gas-t'"
    )
    assert built_world.rows(nested) == [(fit.log_likelihood,)]


def test_the_daily_rows_are_on_the_days_of_the_residuals(built_world, residuals):
    path = built_world.query("FROM in_sample_dynamic_copulas WHERE model = 'gas-t' ORDER BY ALL")
    assert path["return_date"].tolist() == residuals.index.tolist()
    [(last,)] = built_world.rows(
        "SELECT arg_max(spearman, return_date) FROM in_sample_rank_correlations"
    )
    assert last == pytest.approx(stats.spearmanr(residuals[-100:]).statistic)


@pytest.mark.parametrize(
    ("section", "copulas", "message", "remedy"),
    [
        ({}, {"pairs": [["A", "C"]]}, "unknown symbol in in_sample.copulas: 'C'", None),
        ({}, {"pairs": [["A", "A"]]}, "'A' is listed 2 times", None),
        ({}, {"filters": {"C": "garch"}}, "unknown paired symbol in copulas.filters", None),
        ({"filters": []}, {}, 'set filters = ["garch"]', {"filters": ["garch"]}),
        ({}, {"filters": {"B": "gjr"}}, "add it to filters", {"filters": ["garch", "gjr"]}),
        ({"symbols": ["A"]}, {}, "B is in a pair of copulas; add it", {"symbols": ["A", "B"]}),
    ],
)
def test_mistakes_in_the_settings_are_named(section, copulas, message, remedy):
    def settings(keys):
        markets = [{"symbol": name, "source": "file", "path": "p.csv"} for name in "AB"]
        in_sample = keys | {"copulas": {"pairs": [["A", "B"]]} | copulas}
        return Settings(start="2020-01-01", markets=markets, in_sample=in_sample)

    with pytest.raises(ValueError, match=re.escape(message)):
        settings(section)
    if remedy:
        assert list(settings(remedy).in_sample.copula_margins) == ["A", "B"]
