import pytest

from assets.errors import UserError
from assets.project import Project
from assets.settings import parse_settings
from pipelines.studies.catalogue import NAMES, find_study
from pipelines.studies.designs import Design, changed_sections, set_up
from tests.support.markets import garch_prices
from tests.support.pages import cropped, part, start_printing, words
from tests.support.projects import Desk
from tests.support.studies import page_of


@pytest.mark.parametrize("name", NAMES)
def test_both_designs_are_valid_and_the_quick_one_says_what_it_leaves_out(name, tmp_path):
    study = find_study(name)
    quick, full = (parse_settings(study.settings(size), tmp_path / "t") for size in (False, True))
    assert bool(study.left_out) == (quick != full)
    assert {market.source for market in quick.markets + full.markets} <= {"sample", "file"}


@pytest.fixture(scope="module")
def prices_only(tmp_path_factory):
    desk, prices = Desk(tmp_path_factory.mktemp("bare")), {"X": garch_prices(30, 1, "2020-01-02")}
    desk.set_up("2020-01-02", prices).build(only="returns")
    return desk


@pytest.mark.parametrize("name", NAMES)
def test_a_page_without_results_claims_none(name, prices_only):
    page = page_of(name, prices_only)
    assert "no results to compare" in words(part(page, "question"))
    assert "not the study's own: they differ in" in words(part(page, "design"))


def test_a_page_without_results_names_the_settings_that_give_them(prices_only):
    text = words(page_of("conditional-es", prices_only))
    for remedy in ("[in_sample] needs", "[backtests.frozen] needs", "keep_fits", "equity"):
        assert remedy in text


def test_full_replaces_the_quick_design_but_never_the_users_changes(tmp_path):
    project = Project(tmp_path / "new")
    assert set_up(project, "estimators", is_full=False) is Design.QUICK
    quick = project.read_settings_text()
    assert set_up(project, "estimators", is_full=True) is Design.FULL
    assert set_up(project, "estimators", is_full=False) is Design.FULL

    project.settings_file.write_text(own := quick.replace("sizes = [252]", "sizes = [100]"))
    with pytest.raises(UserError, match="would replace your own settings"):
        set_up(project, "estimators", is_full=True)
    assert set_up(project, "estimators", is_full=False) is Design.OWN
    assert project.read_settings_text() == own
    assert changed_sections(project, "estimators") == ["estimators"]


def test_another_studys_folder_is_refused_until_its_first_line_goes(tmp_path):
    set_up(project := Project(tmp_path), "estimators", is_full=False)
    text = project.read_settings_text()
    project.settings_file.write_text(text.replace("study estimators.", "study momentum."))
    with pytest.raises(UserError, match="holds the study momentum"):
        set_up(project, "estimators", is_full=False)
    project.settings_file.write_text(text.partition("\n")[2])
    assert set_up(project, "estimators", is_full=False) is Design.QUICK


def test_the_page_draws_prints_whole_and_names_a_failed_source(tailmill, tmp_path, request):
    sections = "[operations]\ngroups = ['estimators']\nworkers = 1\n"
    sections += "[[estimators]]\nname = 'few'\nsamples = 5"
    prices = dict.fromkeys(["X", "LOST"], garch_prices(30, 1, "2020-01-02"))
    Desk(tmp_path).set_up("2020-01-02", prices, sections)
    (tmp_path / "LOST.csv").unlink()
    code, output, _ = tailmill("study", "estimators", "--project", tmp_path)
    assert code == 1
    assert "LOST failed to load" in (tmp_path / "study.html").read_text(encoding="utf-8")
    assert "has the smallest mean absolute error" in output
    # Only now, since Dagster cannot run inside the browser's event loop.
    page = request.getfixturevalue("visit")(tmp_path / "study.html")
    assert page.locator(".chart .scatterlayer .trace").count() == 10
    start_printing(page)
    assert cropped(page) == []


def test_the_list_has_every_study(tailmill):
    assert [line.split()[0] for line in tailmill("study", "--list")[1].splitlines()[2:]] == [*NAMES]


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        (["estimator"], "'estimators'"),
        (["estimators", "--samples", 5], "tailmill.toml"),
        (["--full"], "--list"),
    ],
)
def test_a_mistake_gets_a_message_and_writes_nothing(tailmill, tmp_path, arguments, remedy):
    code, _, messages = tailmill("study", *arguments, "--project", tmp_path / "new")
    assert code == 1
    assert remedy in messages
    assert not (tmp_path / "new").exists()
