"""Takes each day's positions through the user's scenarios and the built-in episodes."""

from dataclasses import dataclass
from functools import partial

from assets.books.holdings import BOOK_HOLDINGS
from assets.books.reading import BookReader, StoredBook, with_one_reader
from assets.books.scenario_forecasts import ScenarioSpec
from assets.books.scenario_inputs import read_scenarios
from assets.engine.stage import Context, Job, Output, Stage, Task, Unit
from assets.market_data.indices import ALL_RETURNS, returns_of
from assets.settings import Settings
from assets.settings.scenarios import scenarios_of
from riskmodels.books.episodes import Episode, Replay
from riskmodels.books.holdings import book_values
from riskmodels.books.scenario_gains import scenario_gains
from riskmodels.books.shocks import Shock
from warehouse.tables import scenarios as tables

BUILT_IN = "built-in"


@dataclass(frozen=True)
class _Spec:
    book: ScenarioSpec
    scenario: Shock | Episode
    kind: str


def _units(settings: Settings) -> list[Unit[_Spec]]:
    kinds = {one.name: "episode" if one.first else "moves" for one in settings.scenarios}
    specs = {book.name: ScenarioSpec.of(settings, book) for book in settings.books}
    return [
        Unit(
            {"symbol": book, "scenario": name},
            _Spec(spec, scenario, kinds.get(name, BUILT_IN)),
            [(BOOK_HOLDINGS.name, book), *returns_of(settings, sorted(_shocked(scenario)))],
        )
        for name, scenario in scenarios_of(settings).items()
        for book, spec in specs.items()
    ]


def _shocked(scenario: Shock | Episode) -> set[str]:
    return scenario.markets if isinstance(scenario, Shock) else set()


def _job(context: Context, reader: BookReader, task: Task[_Spec]) -> Job:
    spec, scenarios = task.spec.book, {u.scope["scenario"]: u.spec.scenario for u in task.units}
    window = spec.method.window * any(isinstance(one, Shock) for one in scenarios.values())
    if (book := spec.valuation.read_positions(reader, task.symbol, task.span, window)) is None:
        return partial(Output, notes_by_unit=_notes(task))
    return partial(_compute, task, *read_scenarios(reader, book, scenarios, window))


def _compute(task: Task[_Spec], book: StoredBook, scenarios: dict[str, Shock | Replay]) -> Output:
    if not scenarios or (holdings := task.span.clip(book.holdings())).empty:
        return Output(notes_by_unit=_notes(task))
    rows = scenario_gains(holdings, book.markets, task.spec.book.method, scenarios)
    gains = rows["pnl_amount"]
    values = book_values(holdings).reindex(rows["date"]).set_axis(rows.index)
    rows = rows.assign(
        kind=rows["scenario"].map({u.scope["scenario"]: u.spec.kind for u in task.units}),
        pnl_amount=gains.where(rows["date"].isin(holdings["date"][holdings["is_money"]])),
        simple_return=gains / values.where(values > 0),
    )
    return Output({tables.SCENARIO_RESULTS: rows}, notes_by_unit=_notes(task))


def _notes(task: Task[_Spec]) -> dict[str, str]:
    return {
        unit.name: f"the episode {unit.scope['scenario']} ends only on {episode.last}"
        for unit in task.units
        if isinstance(episode := unit.spec.scenario, Episode)
        if unit.spec.kind != BUILT_IN and episode.last > task.through
    }


SCENARIO_RESULTS = Stage(
    description="What each day's positions would gain in made-up moves and in past episodes.",
    tables=(tables.SCENARIO_RESULTS,),
    upstream=(*ALL_RETURNS, BOOK_HOLDINGS),
    units=_units,
    jobs=with_one_reader(_job),
    by_symbol=True,
)
